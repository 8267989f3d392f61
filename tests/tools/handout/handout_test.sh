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

# The course's own names for the targets, and a rubric that changes the task.
mkdir bent
printf '[task]\nrealloc = "any"\nfree_line = "hole {size}"\n' >bent/rubric.toml
exits 0 buddylab handout --suite bent --out bent-handout
sed 's/: "free";/: "hole";/' "$example" >bent-handout/virtual_alloc.c
exits 0 make -C bent-handout tests
exits 0 make -C bent-handout run_tests
says ' passed, 0 failed'
exits 0 buddylab golden bent-handout/tests
exits 0 buddylab golden bent-handout/tests --submission bent-handout/virtual_alloc.c
cp "$example" bent-handout
exits 2 make -B -C bent-handout run_tests

cp "$root/tests/samples/rover/right-detects/allocator.c" rover
exits 0 make -B -C rover
[[ -f rover/liballocator.so ]] || fail "there is no library"
exits 0 rover/runme --seed 3 --storm 0 --size 20000
says '64 blocks: 64 intact'

# An assignment with a course's own functions: the starter compiles, and the right sample passes.
for assignment in malloc-lab heap-lab fit-lab m61; do
  exits 0 buddylab handout --assignment "$assignment" --out "$assignment"
  exits 0 make -C "$assignment"
done
cp "$root"/tests/samples/adapted/fit_lab/* fit-lab
PATH=$root:$PATH exits 0 make -C fit-lab test
says 'fit-lab: 100 / 100'
cp "$root"/tests/samples/adapted/m61/* m61
exits 0 make -C m61 tests/leaks/one
exits 0 m61/tests/leaks/one
says 'LEAK CHECK: careless.cc:41'
