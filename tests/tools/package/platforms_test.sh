#!/usr/bin/env bash
# Each bundle is unpacked as its platform would, and its entry script is run in 768 MB.
# shellcheck source=tests/shell.sh
source tests/shell.sh

small_suite suite
limited() { (ulimit -v 786432 && "$@"); }

exits 0 buddylab package gradescope --suite suite --out gradescope.zip
mkdir -p autograder/submission
unzip -q gradescope.zip -d autograder/source
cp autograder/source/run_autograder autograder
# After Debian 12 the libraries are larger, and so is the program, for lack of a linker that folds code.
most=$((24 << 20))
if grep -q '^VERSION_CODENAME=bookworm$' /etc/os-release; then most=$((16 << 20)); fi
(($(du -sb autograder/source | cut -f1) < most)) || fail "the bundle is too large"

# setup.sh installs by whichever means the image has, and fails if the image then cannot grade.
mkdir image
for tool in sh dirname chmod; do ln -s "$(command -v $tool)" image; done
printf '#!/bin/sh\necho "asked to $*"\n' >image/dnf
chmod +x image/dnf
exits 0 env PATH="$PWD/image" autograder/source/setup.sh
says 'asked to install -y gcc-c++'
says 'A wrong allocator is caught'
says 'This machine can grade.'
echo 'int puts(const char*); int main(void) { return puts("7") < 0; }' | gcc -xc - -o image/gcc
exits 1 env PATH="$PWD/image" autograder/source/setup.sh
says 'SETUP FAILED'
says 'its version as "7", but gcc 10 or later is needed'

results=autograder/results/results.json
exits 0 limited autograder/run_autograder
says 'has no virtual_alloc.c' $results
echo damaged >autograder/submission/work.zip
exits 0 limited autograder/run_autograder
says 'the archive is damaged' $results
submission "$example" autograder/submission
exits 0 limited autograder/run_autograder
says '"score": 100.0' $results
says '"name": "memory/outside-heap"' $results
lacks classified $results
submission "$samples/memory-writes-past-break.c" autograder/submission
exits 0 limited autograder/run_autograder
says 'past the break' $results

# Every library comes from the bundle, the C library included.
bundle=$PWD/autograder/source/buddylab
"$bundle/lib/ld.so" --library-path "$bundle/lib" --list "$bundle/buddylab" | grep '=>' >output
says "$bundle/lib/libc.so.6"
finds_nothing -vF "=> $bundle/lib/" output
# So do the modules with which iconv reads a source file that Windows saved as UTF-16.
iconv -t UTF-16 "$example" >autograder/submission/virtual_alloc.c
LD_DEBUG=files exits 0 limited autograder/run_autograder
says "calling init: $bundle/lib/UTF-16.so"
says '"score": 100.0' $results
: >"$bundle/buddylab"
exits 0 limited autograder/run_autograder
says 'The grader did not finish' $results

# A late policy goes by the times in Gradescope's metadata, and gives no score without them.
cp -R suite late-suite
printf '[late]\npercent_per_day = 10\n' >>late-suite/rubric.toml
exits 0 buddylab package gradescope --suite late-suite --out late.zip
unzip -qo late.zip -d autograder/source
exits 0 limited autograder/run_autograder
finds_nothing -F '"score"' $results
echo '{"created_at": "2024-05-03T10:00:00.0-07:00", "assignment": {"due_date": "2024-05-01T23:00:00.0-07:00"}}' \
  >autograder/submission_metadata.json
exits 0 limited autograder/run_autograder
says '"score": 80.0' $results
says '2 days late: -20' $results
# The attempt that counts may be an earlier one, whose score Gradescope has kept.
for trial in 'last 95 80' 'on-time 60 60' 'best 95 95' 'best 60 80'; do
  read -r attempt earlier score <<<"$trial"
  sed -i '/^attempt =/d' late-suite/rubric.toml
  echo "attempt = '$attempt'" >>late-suite/rubric.toml
  jq --argjson score "$earlier" '.previous_submissions = [
    {submission_time: "2024-05-01T09:00:00.0-07:00", score: 10},
    {submission_time: "2024-05-01T22:00:00.0-07:00", score: $score},
    {submission_time: "2024-05-01T22:30:00.0-07:00", score: 0, autograder_error: true},
    {submission_time: "2024-05-02T22:00:00.0-07:00", score: 99}]' autograder/submission_metadata.json >metadata.json
  exits 0 buddylab grade "$example" --suite late-suite --quick --format gradescope --gradescope-metadata metadata.json
  [[ $(jq .score output) == "$score" ]] || fail "$trial gave $(jq .score output)"
done

# Anyone can read a bundle for Classroom 50, so it has nothing secret.
cp -R suite secret-suite
submission "$example" secret-suite/solution
sed -i '/^seed =/d; 1i seed = 918273645' secret-suite/rubric.toml
exits 0 buddylab package classroom50 --suite secret-suite --out classroom50.tar.gz
says '1 undisclosed test were left out'
(($(stat -c %s classroom50.tar.gz) < 10 << 20)) || fail "Classroom 50 would not fetch so much"
mkdir classroom50 checkout
tar -xzf classroom50.tar.gz -C classroom50
finds_nothing -rE 'classified|918273645|init_allocator\(.*\{' classroom50/buddylab/suite
submission "$samples/memory-writes-past-break.c" checkout
on_push() {
  env -C checkout CLASSROOM=cs ASSIGNMENT=lab OWNER=s1 SUBMISSION_TAG=submit/1 COMMIT_URL=commit python3 ../classroom50/autograder.py
}
exits 0 on_push
exits 0 jq -e '.schema == "classroom50/result/v1" and .score == ([.tests[].score] | add) and
  .score > 5000 and .score < 10000 and ."max-score" == 10000 and any(.tests[]; .passed | not)' checkout/result.json
says 'past the break' checkout/release-body.md
: >classroom50/buddylab/buddylab
exits 1 on_push

mkdir autolab
exits 0 buddylab package autolab --suite suite --out autolab/autograde.tar
mv autolab/autograde-Makefile autolab/Makefile
cp "$example" autolab/handin.c
exits 0 limited env -C autolab make
[[ $(tail -n 1 output) == '{"scores": {"Total": 100}}' ]] || fail "the last line is not the scores"
# Tango's driver runs pkill after the job, and prints an error after the scores if it cannot.
says 'install -y --no-install-recommends gcc libc6-dev make procps' autolab/autograde.Dockerfile
says 'GNU LESSER GENERAL PUBLIC LICENSE' autolab/autograde/buddylab/notices/LGPL-2.1
says 'Tim Kientzle' autolab/autograde/buddylab/notices/libarchive
# Autolab gives every upload one name, whatever it holds.
rm autolab/handin.c
cp "$example" autolab/handin.tgz
rm -r autolab/autograde
exits 0 env -C autolab make
says '{"scores": {"Total": 100}}'
exits 0 buddylab package autolab --assignment heap-lab --out heap-lab.zip
says 'explicit.c, implicit.c. Set the assessment'
exits 0 buddylab package autolab --assignment malloc-lab --out malloc-lab.zip
lacks 'Set the assessment'
# A run that is too slow, or a bundle that is damaged, leaves a blank and not a 0.
blank='{"scores": {"Total": null}}'
exits 0 make -C autolab --silent SECONDS_ALLOWED=0.3
[[ $(tail -n 1 output) == "$blank" ]] || fail "a run that was stopped is not blank"
echo damaged >autolab/autograde.tar
exits 0 make -C autolab --silent
[[ $(tail -n 1 output) == "$blank" ]] || fail "a damaged bundle is not blank"

exits 0 buddylab package prairielearn --suite suite --out prairielearn.tar.gz
submission "$wrong/double-free.c" grade/student
# A course is a git repository, which may well ignore libraries.
mkdir -p course/questions/heap
tar -xf prairielearn.tar.gz -C course/questions/heap
printf 'lib/\n*.so\n*.so.*\n' >course/.gitignore
git init -q course
git -C course add -A
git -C course checkout-index -a --prefix="$PWD/server/"
cp -R server/questions/heap/. grade
exits 0 jq -e '.uuid | test("^[0-9a-f-]{36}$")' grade/info.json
says '<pl-file-upload' grade/question.html
says 'Write a buddy allocator' grade/clientFilesQuestion/TASK.md
exits 0 limited grade/tests/run.sh
says '"gradable": true' grade/results/results.json
says '"score": 0.80' grade/results/results.json
says 'already been freed' grade/results/results.json
echo 'not C' >grade/student/virtual_alloc.c
exits 0 limited grade/tests/run.sh
says '"gradable": false' grade/results/results.json
