#!/usr/bin/env bash
# A handout works with make alone, and gives nothing away.
# shellcheck source=tests/shell.sh
source tests/shell.sh

small_suite suite
exits 0 buddylab handout --suite suite --out secretive
lacks classified secretive
lacks 'init 17 4' secretive
lacks 918273645 secretive
[[ -f secretive/tests/free/twice.expected ]] || fail "a public trace is missing"
exits 2 buddylab handout --out secretive

# No line of any length from a reference allocator, a model or a sample is in any handout.
cat "$root"/allocator/buddy/*.h "$root"/allocator/hardened/*.cc "$samples"/*.c "$wrong"/*.[ch] "$example" |
  sed 's/^ *//' | awk 'length > 45' | grep -vE 'heapstart, |^//' >reference
[[ $(wc -l <reference) -gt 300 ]] || fail "the reference sources were not found"
for assignment in buddy first-fit next-fit best-fit worst-fit rover; do
  exits 0 buddylab handout --assignment "$assignment" --out "$assignment"
  finds_nothing -rFf reference "$assignment"
  # The starter compiles, and fails.
  exits 2 make -C "$assignment" test
  says ' failed'
  exits 1 buddylab grade "$assignment" --suite "$assignment/tests" --quick --format json
  says '"status": "graded"'
done

for right in "$example" "$samples/right-lazy.c"; do
  submission "$right" buddy
  exits 0 make -B -C buddy test
  says ' passed, 0 failed'
done
for mistake in realloc-loses-data sbrk-exits merges-neighbours; do
  submission "$wrong/$mistake.c" buddy
  exits 2 make -B -C buddy test
done
