#!/usr/bin/env bash
# release_test.sh PACKAGE: what the release in PACKAGE/recorded offered is still offered, and what it
# stored still opens.
# shellcheck source=tests/shell.sh
source tests/shell.sh
cp -RL "$root/$1/recorded/." .
chmod -R u+w .

cp "$root/tests/releases/interface-now.txt" .
says 'option grade --quick' interface.txt
LC_ALL=C comm -23 interface.txt interface-now.txt >output
[[ ! -s output ]] || fail "these were promised, and are gone"

# Its suite: every expected file still holds, and the rubric still hides its check.
exits 0 buddylab golden suite
exits 0 buddylab grade class/right --suite suite --quick --format json
lacks realloc/exam
exits 0 buddylab grade class/right --suite suite --quick --format json --disclose-all
says realloc/exam
exits 0 buddylab grade class/right --suite every-key --quick
says 'buddy: 100 / 100'

# Its marks folder: grading into it again loses no file, no column, no student and no check.
cp -R marks marks-before
exits 0 buddylab class class --suite suite --gradebook export.csv --out marks --quick
diff -rq marks-before marks >output || true
lacks 'Only in marks-before'
[[ $(head -n 1 marks/grades.csv) == "$(head -n 1 marks-before/grades.csv)"* ]] || fail "a column moved"
says 'right,Right,100,100,graded' marks/grades.csv
grep -qE '^wrong,Wrong,[0-9]{2}(\.[0-9]+)?,100,graded' marks/grades.csv || fail "the wrong student's row is wrong"
says 'Right,right,20' marks/gradebook.csv
jq -rs '[.[0].checks[].name] - [.[1].checks[].name] | .[]' {marks-before,marks}/results/wrong.json >output
[[ ! -s output ]] || fail "these checks are gone"

# From release 2 on: an assignment.toml, and a marks file.
if [[ -d lab-suite ]]; then
  exits 1 buddylab grade lab-suite/starter --suite lab-suite --quick --format json
  says '"status": "graded"'
  exits 0 buddylab class class --suite suite --gradebook export.csv --marks given-marks.csv --out marks --quick
  says 'wrong,Wrong,55,100,graded' marks/grades.csv
fi

exits 0 "$root/$1/hardened_image" read hardened.heap
