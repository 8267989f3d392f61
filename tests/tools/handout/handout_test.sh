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
  finds_nothing -rE '(docs|golden)/|tools/(bazelw|build)' "$assignment"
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

# Untidy work: debugging output, CRLF, a scratch program, an old copy, and a trace as people type one.
exits 0 buddylab handout --out untidy
sed 's/^int virtual_free(.*{/& puts("DEBUG");/' "$example" >untidy/virtual_alloc.c
says DEBUG untidy/virtual_alloc.c
echo 'int main(void) { return 0; }' >untidy/scratch.c
cp "$example" 'untidy/old copy.c'
printf 'INIT 6 0x4\na=malloc 16 # one\nfree NULL\nfree a + 1\nInfo\n' | iconv -t UTF-16 >untidy/tests/typed.trace
exits 0 make -C untidy run_tests
says 'NOT JUDGED tests/typed.trace'
exits 0 buddylab golden untidy/tests --update
find untidy/tests -mindepth 2 -type f -exec sed -i 's/$/\r/' {} +
exits 0 make -C untidy run_tests
says ' passed, 0 failed'
PATH=$root:$PATH exits 0 make -C untidy test
says 'buddy: 100 / 100'

# A crash and a hang are told apart and placed, and Valgrind knows where the break is.
with_mistake() { sed "s/^int virtual_free(.*{/& $1/" "$example" >untidy/virtual_alloc.c; }
line=$(grep -n '^int virtual_free(' "$example" | cut -d: -f1)
with_mistake '*(volatile char*)8 = 0;'
exits 2 make -C untidy run_tests
says 'crashed (Segmentation fault)'
says "in virtual_free at virtual_alloc.c:$line"
with_mistake 'for (;;) {}'
exits 2 make -C untidy run_tests
says ', hung: '
says "in virtual_free at virtual_alloc.c:$line"
says 'Stopped after 3 hangs'
with_mistake '*(char*)virtual_sbrk(0) = 0;'
exits 0 make -C untidy tests
exits 9 valgrind -q --error-exitcode=9 untidy/tests/runner untidy/tests/free/double-free.trace
says 'Invalid write'
cp "$example" untidy
exits 0 make -C untidy tests
exits 0 valgrind -q --error-exitcode=9 untidy/tests/runner untidy/tests/free/double-free.trace

# The task follows the rubric, and students' traces earn the same for them as for the instructor.
mkdir strict
printf '%s\n' 'groups = {footprint = 0, tests = 10}' 'penalties.globals = 20' 'checks.random.enabled = false' \
  'compiler.c_flags = ["-std=c11", "-Wall", "-Wextra", "-Werror"]' >strict/rubric.toml
exits 0 buddylab handout --suite strict --out strict-handout
lacks Warning
lacks 'A small heap' strict-handout/TASK.md
says 'a further 20 marks' strict-handout/TASK.md
says 'that you write and hand in are marked' strict-handout/TASK.md
exits 0 make -C strict-handout tests
cp "$example" strict-handout
own_mark() {
  exits 1 buddylab grade strict-handout --suite "$1" --quick --format json
  jq '.checks[] | select(.group == "tests") | .score' output
}
{ cat strict-handout/tests/free/double-free.trace && echo 'malloc 16'; } >strict-handout/tests/padded.trace
[[ $(own_mark strict) =~ ^0(\.0)?$ ]] || fail "a public trace with a call added earns marks"
printf 'init 9 3\na = malloc 70\nb = malloc 9\nrealloc b 200\nfree a\nfree a\ninfo\n' >strict-handout/tests/mine.trace
mark=$(own_mark strict)
[[ ! $mark =~ ^0(\.0)?$ && $mark == "$(own_mark strict-handout/tests)" ]] || fail "the marks for tests differ"
sed -i 's/c11/c89/' strict/rubric.toml
exits 0 buddylab handout --suite strict --out too-strict
says 'the starter does not build'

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
for assignment in malloc-lab heap-lab fit-lab m61 page-buddy pool-buddy class-buddy smalloc emalloc; do
  exits 0 buddylab handout --assignment "$assignment" --out "$assignment"
  lacks Warning
  exits 0 make -C "$assignment"
done
cp "$root"/tests/samples/adapted/fit_lab/* fit-lab
PATH=$root:$PATH exits 0 make -C fit-lab test
says 'fit-lab: 100 / 100'
cp "$root"/tests/samples/adapted/emalloc/* emalloc
PATH=$root:$PATH exits 0 make -C emalloc test
says 'emalloc: 100 / 100'
PATH=$root:$PATH exits 0 make -C emalloc test
says 'Last time: 100 / 100.'
says .last-result.json emalloc/.gitignore
cp "$root"/tests/samples/adapted/m61/* m61
exits 0 make -C m61 tests/leaks/one
exits 0 m61/tests/leaks/one
says 'LEAK CHECK: careless.cc:41'

# Nothing that an instructor wrote is passed over in silence, and the task states the late policy.
small_suite notepad
printf '[late]\npercent_per_day = 10\ncut_off_days = 3\ndue = 2026-06-12T23:59\ntime_zone = "Europe/London"\n' >>notepad/rubric.toml
mv notepad/rubric.toml notepad/rubric.toml.txt
exits 0 buddylab handout --suite notepad --out dated
lacks Warning
lacks classified dated
says 'Friday 12 June 2026, 23:59:59 (Europe/London)' dated/TASK.md
says 'Each day late costs 10% of the maximum.' dated/TASK.md
says 'more than 3 days late gets 0' dated/TASK.md
exits 0 buddylab suite --out edited
echo 'Ask on the forum.' >>edited/TASK.md
exits 0 buddylab handout --suite edited --out agreeing
lacks Warning
printf '[task]\nsize_zero = "block"\n' >>edited/rubric.toml
touch edited/rubric.toml.txt edited/free/rubric.toml edited/exam.trce edited/{rubric.md,task.md,.rubric.toml}
exits 0 buddylab handout --suite edited --out disagreeing
says 'were passed over: .rubric.toml, exam.trce, free/rubric.toml, rubric.md, rubric.toml.txt, task.md.'
says 'TASK.md has been edited, and may state other rules'
