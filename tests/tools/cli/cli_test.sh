#!/usr/bin/env bash
# The command line: exit statuses, messages, and replaying a reproducer.
# shellcheck source=tests/shell.sh
source tests/shell.sh

printf 'init 15 12\na = malloc 8000\ninfo\n' >good.trace
printf 'init 15 12\nmaloc 1\n' >bad.trace
exits 0 buddylab run good.trace
says 'allocated 8192'
exits 2 buddylab run bad.trace
says 'bad.trace:2: expected init'
exits 2 buddylab run good.trace --variant none
exits 2 buddylab grade absent
exits 2 buddylab grade . --seed -1
exits 2 buddylab
(here=$PWD && cd / && BUILD_WORKING_DIRECTORY=$here buddylab run good.trace >/dev/null) || fail "bazel run"

mkdir goldens && cp good.trace goldens
exits 1 buddylab golden goldens
exits 0 buddylab golden goldens --update
exits 0 buddylab golden goldens --variant buddy-compact
exits 1 buddylab golden goldens --variant best-fit

small_suite suite
submission "$example" right
submission "$wrong/double-free.c" wrong
exits 0 buddylab golden goldens --submission right
exits 0 buddylab grade right --suite suite --quick
says 'buddy: 100 / 100'
exits 1 buddylab grade wrong --suite suite --quick --reproducers found --save junit=junit.xml
lacks $'\e'
says '<failure message=' junit.xml
reproducer=found/free-does-not-refuse-a-block-that-is-already-free.trace
says "Saved $reproducer"
exits 1 buddylab run "$reproducer" --submission wrong --quick
says 'already been freed'
exits 0 buddylab run "$reproducer" --submission right --quick

# A report is saved even if the reproducers cannot be.
if buddylab grade wrong --suite suite --quick --reproducers good.trace/found --save json=kept.json &>output; then
  fail "a file was taken for a folder"
fi
says '"status": "graded"' kept.json

# Progress since an earlier result. A build that fails leaves the remembered one alone.
exits 1 buddylab grade wrong --suite suite --quick --remember last.json
lacks 'Last time'
echo 'not C' >unbuilt.c
exits 1 buddylab grade unbuilt.c --suite suite --quick --remember last.json
exits 0 buddylab grade right --suite suite --quick --since last.json --save json=now.json
says 'Mended: free does not refuse a block that is already free.'
says '"changes": {"mended":["double-free"],"new":[]' now.json
exits 2 buddylab grade right --since absent.json
exits 2 buddylab grade right --assignment best-fit --since last.json
says 'last.json: this result is for the assignment buddy, not best-fit'
exits 2 buddylab grade right --remember good.trace
says 'good.trace: this is no result'

# What a call prints is shown under it, from both streams in order, and even just before a crash.
printf 'init 12 4\na = malloc 16\ninfo\nfree a\n' >talk.trace
chat='printf("one\\n"); fputs("two\\n", stderr); printf("three"); __builtin_trap();'
sed "s/^int virtual_free(.*{/& $chat/" "$example" >talk.c
exits 1 buddylab run talk.trace --submission talk.c --quick
[[ $(grep -A3 '^> free a' output | tail -3) == $'  | one\n  | two\n  | three' ]] || fail "free's output"
lacks '| allocated'
sed "s/^void buddy_free(.*{/& $chat/" "$root/tests/samples/adapted/page_buddy/buddy.c" >buddy.c
exits 1 buddylab run talk.trace --submission buddy.c --assignment page-buddy
[[ $(grep -A3 '^> free a' output | tail -3) == $'  | one\n  | two\n  | three' ]] || fail "free's output"

# In a handout its suite is used unasked, but a submission cannot bring its own.
mkdir zero && printf '[task]\nsize_zero = "block"\n' >zero/rubric.toml
exits 0 buddylab handout --suite zero --out zero-handout
cp "$example" zero-handout/virtual_alloc.c
exits 0 buddylab grade zero-handout --quick
(cd zero-handout && exits 1 buddylab grade . --quick && says 'its tests/ is the suite')
(cd zero-handout && exits 0 buddylab grade . --quick --assignment buddy && says 'built-in rules')

# A trace outside any group's folder is left out with the group that grading would put it in.
mkdir no-frees && cp suite/free/twice.trace no-frees
exits 0 buddylab golden no-frees --update
exits 1 buddylab golden no-frees --submission wrong
printf '[checks.free]\nenabled = false\n' >no-frees/rubric.toml
cp goldens/good.* no-frees
exits 0 buddylab golden no-frees --submission wrong
says '1 passed, 0 failed'

echo 'not C' >wrong/virtual_alloc.c
exits 1 buddylab grade wrong --format json
says '"status": "build-failed"'
exits 1 buddylab run good.trace --submission wrong
TMPDIR=/absent exits 3 buddylab grade right --format json
says '"status": "grader-error"'

# A class that is killed on the way picks up where it was.
for student in {1..12}; do
  submission "$example" "class/$student"
  echo "// $student" >>"class/$student/virtual_alloc.c"
done
TMPDIR=$PWD "$root/buddylab" class class --out marks --suite suite --quick --jobs 1 >/dev/null 2>&1 &
until compgen -G 'marks/cache/*.json' >/dev/null; do
  kill -0 $!
  sleep 0.01
done
kill -KILL $!
wait $! || true
compgen -G 'buddylab-*' >/dev/null || fail "the killed run had no temporary folder"
TMPDIR=$PWD exits 0 buddylab class class --out marks --suite suite --quick
! compgen -G 'buddylab-*' || fail "a temporary folder is left"
grep -qE ' [1-9][0-9]* of 12 results reused' output || fail "nothing was reused"
[[ $(grep -c ',100,100,graded,' marks/grades.csv) == 12 ]] || fail "a row is wrong"
lacks classified marks/students
says classified marks/staff/1.html

# Submissions stand beside the variants. One that keeps the same rules has the same figures.
printf '0\n3\n5\n1\na 0 100\na 1 900\nf 0\na 2 40\nr 1 2000\n' >lab.rep
submission "$example" fine
submission "$wrong/realloc-loses-data.c" lossy
mkdir broken && echo 'not C' >broken/virtual_alloc.c
exits 0 buddylab compare lab.rep --variant buddy --submission fine --submission lossy --submission broken --format csv
[[ $(cut -d, -f3-9 output | sed -n 2p) == "$(cut -d, -f3-9 output | sed -n 3p)" ]] || fail "the figures differ"
says 'changed the contents of a live block'
says 'it cannot be built'
mkdir lab && cp "$root"/tests/samples/adapted/{heap_lab,shared}/* lab
exits 0 buddylab compare lab.rep --variant buddy --assignment heap-lab --submission lab/explicit.c --format csv
grep -qE 'explicit.c,5,[0-9]+,2040,0\.[0-9]+,,,0,[0-9.]+,' output || fail "the lab's row is wrong"

# A heap that the machine cannot reserve is the machine's fault.
printf 'init 39 20\na = malloc 8\ninfo\n' >vast.trace
exits 3 buddylab run vast.trace
says 'cannot reserve a heap of 2^39 bytes'

mkdir nameless
echo 'assignment = ""' >nameless/rubric.toml
exits 2 buddylab handout --suite nameless --out nameless-handout
says 'rubric.toml:1: assignment is empty'
