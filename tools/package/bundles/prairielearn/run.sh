#!/bin/sh
# PrairieLearn mounts the question's tests/ folder at /grade/tests.
tests=$(cd "$(dirname "$0")" && pwd)
sh "$tests/buddylab/grade.sh" prairielearn "$tests/../student" "$tests/../results/results.json"
