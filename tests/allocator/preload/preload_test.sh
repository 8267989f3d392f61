#!/usr/bin/env bash
# Usage: preload_test.sh LIBRARY PROBE
set -euo pipefail
library=$PWD/$1
probe=$PWD/$2
cd "$TEST_TMPDIR"

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# under VARIANT [NAME=VALUE...] COMMAND...
under() {
  env LD_PRELOAD="$library" BUDDYLAB_VARIANT="$1" "${@:2}"
}

# says PATTERN COMMAND...: the command's output has a line that matches.
says() {
  "${@:2}" >said 2>&1 || true
  grep -qE -- "$1" said || fail "'${*:2}' should say '$1', but said: $(cat said)"
}

variants=(buddy first-fit next-fit best-fit worst-fit debug)

# usual COMMAND...: under every variant, it prints what it does without the library.
usual() {
  if ! command -v "$1" >/dev/null; then
    echo "skipped: $1 is not installed"
    return
  fi
  "$@" >expected 2>&1 || fail "$* fails by itself: $(cat expected)"
  for variant in "${variants[@]}"; do
    under "$variant" "$@" >actual 2>&1 || fail "$* under $variant: $(tail actual)"
    cmp expected actual || fail "$* prints something else under $variant: $(tail actual)"
  done
}

for variant in "${variants[@]}"; do
  for scenario in family threads; do
    under "$variant" "$probe" $scenario 2>errors || fail "$scenario under $variant: $(cat errors)"
    [[ ! -s errors ]] || fail "$scenario under $variant: $(cat errors)"
  done
done

seq 150000 | rev >lines
echo 'template <int N> int f() { return N + f<N - 1>(); } template <> int f<0>() { return 0; }
      int main() { return f<60>(); }' >program.cc
usual ls -l /usr/include
usual ps -o pid,comm -p $$
usual git diff --no-index --stat lines lines
usual git hash-object lines
# shellcheck disable=SC2016
usual perl -e '$h{$_ % 997} .= $_ for 1..20000; print length(join "", values %h), `echo child`'
usual python3 -c 'import json; print(len(json.dumps({i: [i] * 99 for i in range(2000)})))'
usual g++ -O1 -S -o - program.cc
usual sort --parallel=4 -S 64M lines

says 'free\(0x[0-9a-f]+\) ignored: not a live block' under best_fit "$probe" bugs
says '^MEMORY BUG: 0x.*double free$' under debug "$probe" bugs
! grep -q LEAK said || fail "leaks were listed unasked"
says '^LEAK CHECK: .*/probe:0x[0-9a-f]+: allocated object 0x[0-9a-f]+ with size 12345$' \
  under debug BUDDYLAB_LEAKS=1 "$probe" bugs

says "'quick', but must be one of: buddy first-fit" under quick true
says "BUDDYLAB_ARENA is '1G'" under buddy BUDDYLAB_ARENA=1G true
says 'needs BUDDYLAB_VARIANT=debug' under buddy BUDDYLAB_LEAKS=1 true
says 'cannot record to no/trace: No such file' under buddy BUDDYLAB_RECORD=no/trace true
says 'Out of memory' under '' BUDDYLAB_ARENA=20 perl -e 'print "x" x shift' 2000000
(ulimit -v 500000 && under next-fit ls >/dev/null) || fail "no heap in limited address space"

under first-fit BUDDYLAB_RECORD=trace BUDDYLAB_ARENA=20 "$probe" few-calls
diff - trace <<END || fail "the trace is wrong"
init 20 4
p0 = malloc 100
p8 = malloc 24
pb = realloc p0 5000
free pb
free p8
END
cp trace before
under buddy BUDDYLAB_RECORD=trace "$probe" few-calls
cmp before trace || fail "a trace was overwritten"
says '^init 36 4$' cat trace.[0-9]*
