#!/usr/bin/env bash
# Usage: graded_test.sh FOLDER [SCORE]
# Hands in the C++ sources of allocator/FOLDER as a student would. No check may fail or be skipped,
# and the score must be SCORE if that is given.
# shellcheck source=tests/shell.sh
source tests/shell.sh
folder=$1 score=${2:-[0-9.]+}
submission=$PWD/submission

mkdir "$submission"
(cd "$root" && cp --dereference --parents allocator/{break,c_api,contents,heap,virtual_alloc}.h \
  "allocator/$folder"/*.h virtual_sbrk/virtual_sbrk.h "$submission")
cat - "$root/allocator/exports.cc" >"$submission/virtual_alloc.cc" <<END
#define BUDDYLAB_HEAP_HEADER "allocator/$folder/heap.h"
#define BUDDYLAB_HEAP $folder::Heap
END

# The exit status is 0 only if no check failed.
exits 0 buddylab grade "$submission"
lacks skipped
grep -qE "^buddy: $score / 100$" output || fail "the score is not $score"
