#!/bin/sh
# play_platforms.sh KIT: plays each platform's part on every submission in KIT, which platforms.sh
# made, and prints the marks. It needs only what a bare system has, and make.
set -eu
kit=$1 work=/tmp/buddylab-platforms
mkdir "$work"
trap 'rm -rf "$work"' EXIT

gradescope() {
  cp -R "$kit/gradescope" "$work/job/source"
  cp -R "$1" "$work/job/submission"
  sh "$work/job/source/run_autograder"
  cat "$work/job/results/results.json"
}

autolab() {
  cp "$kit/autograde.tar" "$work/job"
  cp "$kit/autograde-Makefile" "$work/job/Makefile"
  tar -cf "$work/job/handin.tar" -C "$1" .
  (cd "$work/job" && make)
}

prairielearn() {
  cp -R "$kit/prairielearn/tests" "$work/job/tests"
  cp -R "$1" "$work/job/student"
  sh "$work/job/tests/run.sh"
  cat "$work/job/results/results.json"
}

for platform in gradescope autolab prairielearn; do
  for submission in "$kit"/submissions/*; do
    mkdir "$work/job"
    $platform "$submission" >"$work/result"
    mark=$(grep -E '^( "score"|\{"scores"| "gradable": false)' "$work/result" || cat "$work/result")
    echo "$platform ${submission##*/} $mark"
    if grep -q the_hidden_words "$work/result"; then echo "A hidden trace was read."; fi
    rm -rf "$work/job"
  done
done
