#!/bin/sh
# shellcheck disable=SC3045  # Every sh in use has ulimit -t.
# Runs each trace under tests/ with the program $1, and compares its transcript with the expected one.
work=$(mktemp -d) || exit 2
trap 'rm -rf "$work"' EXIT
find -L tests -name '*.trace' | sort >"$work/traces"

passed=0
failed=0
while IFS= read -r trace; do
  (ulimit -t 2 && "$1" "$trace") 2>"$work/errors" </dev/null | head -c 4000000 | sed 's/[[:space:]]*$//' >"$work/all"
  # After a refusal by sbrk, or where the expected file says so, more than one transcript is right.
  compared=$({
    sed -n '/(sbrk refused)$/{=;q;}' "$work/all"
    sed -n '/^> \.\.\./{=;q;}' "${trace%.trace}.expected"
  } | sort -n | head -n 1)
  sed -e '/^> end$/d' -e "${compared:-999999999},\$d" "$work/all" >"$work/actual"
  sed "${compared:-999999999},\$d" "${trace%.trace}.expected" >"$work/expected"
  if diff -u "$work/expected" "$work/actual" >"$work/diff" && [ "$(tail -n 1 "$work/all")" = "> end" ] &&
    ! grep -q -e 'lost its contents' -e 'outside the heap' "$work/all"; then
    passed=$((passed + 1))
    continue
  fi
  failed=$((failed + 1))
  echo "FAIL $trace"
  [ "$failed" -le 3 ] || continue
  sed -n 's/^# */  /p' "$trace"
  sed -n '3,24p' "$work/diff"
  [ -s "$work/diff" ] || head -n 20 "$work/all"
  [ "$(tail -n 1 "$work/all")" = "> end" ] || echo "It crashed, exited or hung before the end."
  head -n 5 "$work/errors"
  echo
done <"$work/traces"

echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ]
