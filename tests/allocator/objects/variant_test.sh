#!/usr/bin/env bash
# Usage: variant_test.sh ARCHIVE
# A variant keeps no state outside its heap, and a C program needs nothing else to link it.
set -euo pipefail
here=tests/allocator/objects

$here/inspect.sh "$1"
gcc -std=gnu11 -Wall -Werror -Iallocator $here/program.c "$1" -o "$TEST_TMPDIR/program"
"$TEST_TMPDIR/program" | grep -E '^allocated [0-9]+$'
