#!/bin/sh
# run.sh SECONDS: grades for at most that long.
seconds=${1:-0}

# The hand-in is whatever stands beside the Makefile, under any name.
mkdir -p autograde/submission
for file in *; do
  case $file in
    autograde | autograde.tar | autograde-Makefile | Makefile | settings.json) ;;
    *) cp -RP -- "$file" autograde/submission/ ;;
  esac
done
set -- autograde/submission/*
if [ $# -ne 1 ] || [ ! -f "$1" ] || [ -L "$1" ]; then set -- autograde/submission; fi
timeout "$seconds" sh autograde/buddylab/grade.sh autolab "$1" autograde/result 2>&1
cat autograde/result
