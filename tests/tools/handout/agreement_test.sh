#!/usr/bin/env bash
# agreement_test.sh ASSIGNMENT SAMPLE...: a handout's small runner fails just the traces that the
# grader fails.
# shellcheck source=tests/shell.sh
source tests/shell.sh

mkdir suite
printf '[limits]\ncall_seconds = 0.2\n' >suite/rubric.toml
exits 0 buddylab handout --assignment "$1" --suite suite --out handout
(cd handout/tests && find . -name '*.trace' | sed 's|^\./||; s|\.trace$||' | sort) >traces
sed -i 's/most_hangs=3/most_hangs=1000/' handout/tests/run.sh
# Random checks and explanations play no part here, and take the longest.
sed -i '1i disclose = "verdict"\nchecks.random.enabled = false' suite/rubric.toml

disagreements=0
for sample in "${@:2}"; do
  [[ $sample == *.c ]] || continue
  submission "$root/$sample" handout
  for header in "$root/${sample%/*}"/*.h; do [[ ! -f $header ]] || cp -f "$header" handout; done
  make -C handout run_tests >output 2>&1 || true
  grep -qE '^[0-9]+ passed' output || fail "the runner did not run $sample"
  sed -n 's|^FAIL tests/\(.*\)\.trace$|\1|p' output | sort >by_runner
  buddylab grade handout --assignment "$1" --suite suite --quick --format json >result || true
  jq -r '.checks[] | select(.verdict == "fail") | .name' result | sort | comm -12 - traces >by_grader
  diff --label "$sample: the grader" --label "the runner" -U0 by_grader by_runner || ((++disagreements))
done
((disagreements == 0)) || fail "they disagree on $disagreements samples"
