#!/usr/bin/env bash
# Usage: graded_test.sh BUDDYLAB FOLDER [SCORE]
# Hands in the sources of allocator/FOLDER as a student would. No check may fail or be skipped,
# and the score must be SCORE if that is given.
set -euo pipefail
buddylab=$1 folder=$2 score=${3:-[0-9.]+}
submission=$TEST_TMPDIR/submission

mkdir "$submission"
cp --dereference --parents allocator/{break,c_api,heap,virtual_alloc}.h "allocator/$folder"/*.h \
  virtual_sbrk/virtual_sbrk.h "$submission"
cat - allocator/exports.cc >"$submission/virtual_alloc.cc" <<END
#define BUDDYLAB_HEAP_HEADER "allocator/$folder/heap.h"
#define BUDDYLAB_HEAP $folder::Heap
END

# Its exit status says whether a check failed.
"$buddylab" grade "$submission" | tee "$TEST_TMPDIR/report"
if grep skipped "$TEST_TMPDIR/report"; then exit 1; fi
grep -E "^buddy: $score / 100$" "$TEST_TMPDIR/report"
