#!/usr/bin/env bash
# interface.sh BUDDYLAB TARBALL CLASS: lists every name that a user's script may rely on, one on each
# line. A later release may add lines, and may not lose any.
#
# TARBALL is the installable package. CLASS is a folder with a `right` and a `wrong` submission.
set -euo pipefail
shopt -s inherit_errexit
buddylab=$1 tarball=$2 class=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Exit status 1 means that a check failed, which is expected here.
grade() { "$buddylab" grade --quick "$@" || (($? == 1)); }

# json_fields FORMAT: the path and type of each value on standard input, such as "checks[].name string".
json_fields() {
  jq -r --arg format "$1" 'paths as $path | "json \($format) \(
    $path | map(if type == "number" then "[]" else ".\(.)" end) | join("")) \(getpath($path) | type)"'
}

# Each command, its options, and the values that each option offers, from the man page.
commands() {
  "$buddylab" describe man | sed 's/\\-/-/g' | awk '
    /^\.SS / { command = $3; print "command", command }
    /^\.B / && command { option = $2; print "option", command, option }
    sub(/.*One of /, "") { gsub(/[,.]/, ""); for (i = 1; i <= NF; i++) print "choice", command, option, $i }'
}

# The checks of each assignment, and how many wrong allocators its `tests` group is marked by.
checks() {
  local assignment
  mkdir "$work/with-tests" "$work/empty"
  # Failures that are not disclosed are not explained, which saves most of the time.
  printf '%s\n' 'disclose = "verdict"' 'groups.tests = 1' 'checks.tests.disclose = "all"' \
    'checks.random.enabled = false' >"$work/with-tests/rubric.toml"
  echo 'init 6 3' >"$work/with-tests/one.trace"
  for assignment in $(commands | sed -n 's/^choice grade --assignment //p'); do
    # A failed build lists every check, and runs none.
    grade "$work/empty" --assignment "$assignment" --format json |
      jq -r '"check \(.assignment) " + (.checks[] | "\(.group) \(.name)")'
    "$buddylab" suite --assignment "$assignment" --out "$work/$assignment-suite" >/dev/null
    grep -q '^tests = ' "$work/$assignment-suite/rubric.toml" || continue
    "$buddylab" handout --assignment "$assignment" --suite "$work/with-tests" --out "$work/$assignment" >/dev/null
    echo 'init 5 3' >"$work/$assignment/nothing.trace"
    rm -r "$work/$assignment/tests"
    grade "$work/$assignment" --assignment "$assignment" --suite "$work/with-tests" --format json |
      jq -r '"wrong-allocators \(.assignment) " + (.checks[] | select(.group == "tests") |
        .observed | capture("of (?<count>[0-9]+) wrong").count)'
  done
}

formats() {
  local format
  for format in json gradescope prairielearn; do
    grade "$class/wrong" --format "$format" | json_fields "grade-$format"
  done
  grade "$class/wrong" --format autolab | tail -n 1 | json_fields grade-autolab
  printf 'init 12 4\na = malloc 100\nfree a\n' >"$work/small.trace"
  "$buddylab" compare "$work/small.trace" --format json | json_fields compare
  "$buddylab" compare "$work/small.trace" --format csv |
    awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) print "csv compare", i, $i }'
  "$buddylab" storm --flips 1 --trials 1 --format json 2>/dev/null | json_fields storm
}

installed_files() {
  tar -tf "$tarball" | cut -d/ -f2- | grep -v -e '/$' -e '^$' -e '^share/doc/' | sed 's/^/installed /'
}

{
  commands
  checks
  formats
  installed_files
} | LC_ALL=C sort -u
