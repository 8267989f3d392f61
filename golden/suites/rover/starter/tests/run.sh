#!/bin/sh
# shellcheck disable=SC3045  # Every sh in use has ulimit -t.
# Runs the test program $1, and stops it if it hangs.
ulimit -t 10
exec "$1"
