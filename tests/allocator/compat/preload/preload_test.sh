#!/usr/bin/env bash
# Usage: preload_test.sh LIBRARY PROBE PATTERNS
# shellcheck source=tests/shell.sh
source tests/shell.sh
library=$root/$1
probe=$root/$2
patterns=$root/$3
variants=(buddy first-fit next-fit best-fit worst-fit debug)

# under VARIANT [NAME=VALUE...] COMMAND...
under() {
  env LD_PRELOAD="$library" BUDDYLAB_VARIANT="$1" "${@:2}"
}

# matches PATTERN: a line of the last command's output matches this regular expression.
matches() { grep -qE -- "$1" output || fail "nothing matches \"$1\""; }

# runs_as_usual COMMAND...: under every variant, it prints what it does without the library.
runs_as_usual() {
  command -v "$1" >/dev/null || fail "$1 is not installed; see tools/build/packages.txt"
  exits 0 "$@"
  mv output expected
  for variant in "${variants[@]}"; do
    exits 0 under "$variant" "$@"
    cmp expected output || fail "$1 prints something else under $variant"
  done
}

for variant in "${variants[@]}"; do
  for scenario in family threads resizing; do
    exits 0 under "$variant" "$probe" $scenario
    [[ ! -s output ]] || fail "$scenario printed something under $variant"
  done
  for scenario in limited threads resizing; do
    (ulimit -v 1000000 && exits 0 under "$variant" "$probe" $scenario)
  done
  # None of these has more than 3 MiB in use, beside the program itself.
  for pattern in grow-between replace-between move-untouched calloc-untouched; do
    exits 0 under "$variant" "$patterns" $pattern 1
    read -r _ kib <output
    # Where every mapping gets huge pages, one written byte brings in 2 MiB.
    grep -qsF '[always]' /sys/kernel/mm/transparent_hugepage/enabled || ((kib < 20000)) || fail "$pattern took $kib KiB under $variant"
  done
  exits 0 under "$variant" BUDDYLAB_LEAKS=1 "$probe" bugs
  for size in 12345 50000000; do
    matches "^LEAK CHECK: .*/probe:0x[0-9a-f]+: allocated object 0x[0-9a-f]+ with size $size\$"
  done
  lacks 'with size 24'
done

seq 150000 | awk '{ print $1 * 7919 % 150001 }' >lines
echo 'template <int N> int f() { return N + f<N - 1>(); } template <> int f<0>() { return 0; }
      int main() { return f<60>(); }' >program.cc
runs_as_usual ls -l /usr/include
runs_as_usual ps -o pid,comm -p $$
runs_as_usual git diff --no-index --stat lines lines
runs_as_usual git hash-object lines
# shellcheck disable=SC2016
runs_as_usual perl -e '$h{$_ % 997} .= $_ for 1..20000; print length(join "", values %h), `echo child`'
runs_as_usual python3 -c 'import json; print(len(json.dumps({i: [i] * 99 for i in range(2000)})))'
runs_as_usual g++ -O1 -S -o - program.cc
runs_as_usual sort --parallel=4 -S 64M lines

exits 0 under best_fit "$probe" bugs
matches 'free\(0x[0-9a-f]+\) ignored: not a live block'
exits 0 under debug "$probe" bugs
matches '^MEMORY BUG: 0x.*double free$'
(($(grep -c '^MEMORY BUG: 0x.*detected wild write' output) == 1)) || fail "the overrun is not reported once"
lacks LEAK

exits 2 under quick true
says "'quick', but must be one of: ${variants[*]}"
exits 2 under buddy BUDDYLAB_ARENA=1G true
says "BUDDYLAB_ARENA is '1G'"
exits 2 under buddy BUDDYLAB_RECORD=no/trace true
says 'cannot record to no/trace: No such file'
exits 1 under '' BUDDYLAB_ARENA=20 perl -e 'print "x" x shift' 2000000
says 'Out of memory'

exits 0 under first-fit BUDDYLAB_RECORD=trace BUDDYLAB_ARENA=20 "$probe" few-calls
diff - trace <<END || fail "the trace is wrong"
init 20 4
p0 = malloc 100
p8 = malloc 24
pb = realloc p0 5000
free pb
free p8
END
cp trace before
exits 0 under buddy BUDDYLAB_RECORD=trace "$probe" few-calls
cmp before trace || fail "a trace was overwritten"
says 'init 36 4' trace.[0-9]*
