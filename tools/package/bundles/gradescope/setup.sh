#!/bin/sh
set -e
if ! command -v g++ >/dev/null || ! command -v valgrind >/dev/null; then
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install -y g++ valgrind
fi
