#!/bin/sh
# Runs each trace under tests/ with the program $1, the shortest first, and says which go wrong.
runner=$1
work=$(mktemp -d) || exit 2
trap 'rm -rf "$work"' EXIT
export LC_ALL=C SHOW_PLACES=yes
setting() { sed -n "s/^$1 *= *[\"']\{0,1\}\([a-z0-9.+-]*\).*/\1/p" tests/rubric.toml; }
whitespace=$(setting whitespace)
seconds=$(setting call_seconds)
most_shown=3 most_hangs=3 idle=
hung=3 wrong_after_shrinking=4

# play TRACE: leaves its transcript in $work/run.
play() { CALL_SECONDS=${seconds:-0.5} "$runner" "$1" </dev/null >"$work/run" 2>"$work/errors"; }

# judge TRACE: has the status of compare.awk, and leaves the reason for a failure in $work/why.
judge() {
  play "$1"
  expected=${1%.trace}.expected first_line=
  [ -f "$expected" ] || expected=/dev/null
  read -r first_line <"$expected"
  # Without its zero bytes, UTF-16 can be read as ASCII.
  case $first_line in '> '*) ;; *) tr -d '\000' <"$expected" >"$work/expected" && expected=$work/expected ;; esac
  awk -v whitespace="$whitespace" -v idle="$idle" -f tests/compare.awk part=actual "$work/run" \
    part=expected "$expected" part=answers tests/course.answers >"$work/why"
}

# does_nothing NAME CALL: whether this valid call fails, and leaves the heap as it was.
does_nothing() {
  printf 'init 10 4\na = malloc 300\ninfo\n%s\ninfo\n' "$2" >"$work/trace"
  play "$work/trace"
  if [ "$1" = malloc ]; then grep -q '300: null' "$work/run"; return; fi
  awk '/^> end/ { ended = 1 } /^> (free|realloc).*: ok/ { works = 1 } /^> info/ { n++ } !/^>/ { heap[n] = heap[n] $0 }
    END { exit !(ended && !works && heap[1] == heap[2]) }' "$work/run"
}

# As in marking, a function that does nothing earns nothing for refusing what it should refuse.
does_nothing malloc '' && idle=malloc
does_nothing free 'free a' && idle="$idle free"
does_nothing realloc 'realloc a 16' && idle="$idle realloc"

find -L tests -name '*.trace' ! -name '.*' -exec grep -cvE '^[[:space:]]*(#|$)' /dev/null {} + |
  sed -n 's/^\(tests.*\):\([0-9]*\)$/\2 \1/p' | sort -n >"$work/traces"
passed=0 failed=0 unjudged=0 hangs=0
while [ $hangs -lt $most_hangs ] && read -r _ trace; do
  judge "$trace"
  status=$?
  # As in marking, an allocator may count on what it gave back to sbrk being kept, or being cleared.
  if [ $status -eq $wrong_after_shrinking ]; then
    (export CLEAR_MEMORY=yes && judge "$trace")
    status=$?
  fi
  if [ $status -eq 0 ] && [ ! -f "${trace%.trace}.expected" ]; then
    printf 'NOT JUDGED %s: it ran to its end, but has no .expected file\n' "$trace"
    unjudged=$((unjudged + 1))
    continue
  fi
  [ $status -eq 0 ] && passed=$((passed + 1)) && continue
  failed=$((failed + 1))
  [ $status -eq $hung ] && hangs=$((hangs + 1))
  printf 'FAIL %s\n' "$trace"
  [ $failed -le $most_shown ] || continue
  sed -n 's/^# */  /p' "$trace"
  cat "$work/why"
  tail -n 5 "$work/errors" | cut -c 1-200 | sed 's/^/  It also printed: /'
  echo
done <"$work/traces"

left=$(($(wc -l <"$work/traces") - passed - failed - unjudged))
[ $left -eq 0 ] || echo "Stopped after $most_hangs hangs, with $left traces not run."
[ $failed -ne 0 ] || echo "Marking checks more than these traces do; see README.md."
echo "$passed passed, $failed failed"
[ $failed -eq 0 ] && [ $passed -gt 0 ]
