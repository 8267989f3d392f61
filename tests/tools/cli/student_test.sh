#!/usr/bin/env bash
# What a student uses between two gradings: the debugger, stages, maps and tests of their own.
# shellcheck source=tests/shell.sh
source tests/shell.sh

small_suite suite
submission "$wrong/double-free.c" twice
# The failing call is the second free, by when the block is no longer live.
exits 0 buddylab debug twice 1 --suite suite --quick -- -batch -ex finish -ex run -ex backtrace
says 'virtual_free (heapstart='
says 'Value returned is '
[[ $(grep -c 'Temporary breakpoint [0-9]*, virtual_free' output) == 2 ]] || fail "run does not stop again"
exits 2 buddylab debug twice 9 --suite suite --quick
says 'there is no finding 9'
exits 2 buddylab debug twice first
says '"first" is not the number of a finding'
exits 0 buddylab debug "$example" --suite suite --quick
says 'nothing to debug'

submission "$wrong/frees-null.c" null
exits 2 buddylab debug null --suite suite --quick -- -batch
says 'the course does not disclose its calls'
lacks 'free null'

mkdir lab
cp "$root/tests/samples/adapted/malloc_lab/mm.c" lab
sed 's/if (block != NULL) release(block_of(block));/if (block != NULL) release(block);/' \
  "$root/tests/samples/adapted/shared/list.h" >lab/list.h
buddylab debug lab --assignment malloc-lab --quick -- -batch -ex 'print sizeof(void*)' >output 2>&1 || true
# Some kernels run no 32-bit programs.
grep -q 'only under an emulator' output || says '1 = 4'

printf 'init 6 4\na = malloc 32\nfree a\n' >one.trace
exits 0 buddylab run one.trace --submission "$example" --quick --map
grep -qE '^\[#+\.+\]$' output || fail "no map"

exits 0 buddylab handout --out course
cd course
python3 -m json.tool .vscode/tasks.json >/dev/null
gcc @compile_flags.txt -fsyntax-only virtual_alloc.c
says 'make test STAGE=malloc' TASK.md
cp "$example" .
mkdir tests/mine
printf 'init 6 4\ninfo\n' >tests/mine/wrong.trace
printf '> init 6 4\n> info\nfree 32\n' >tests/mine/wrong.expected
printf 'init 6 4\nmalloc\n' >tests/mine/garbled.trace
exits 0 buddylab grade . --suite tests --quick --stage malloc
says 'buddy: 100 / 100'
says 'The test tests/mine/wrong.trace is wrong'
says 'The test tests/mine/garbled.trace is wrong'
says '-free 32'
# The staff are not to hand out such a suite.
cd ..
exits 2 buddylab grade course --suite course/tests --quick
