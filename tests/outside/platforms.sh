#!/usr/bin/env bash
# platforms.sh [RELEASE...]: every bundle gives the same marks as root or not, and with Landlock or
# not. For each Debian RELEASE, such as bullseye, it also sets a bundle up in a bare system of that
# release, and grades there as root without Landlock, and under gVisor.
#
# Inside Bazel's sandbox root is not really root, so this cannot be a Bazel test.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/outside/systems.sh
source tests/outside/systems.sh
tools/build/install-packages make unzip
tools/bazelw build //:buddylab
kit=$(mktemp -d /tmp/buddylab-kit.XXXXXX)
trap 'rm -rf "$kit"' EXIT

mkdir -p "$kit"/{suite/free,prairielearn,submissions/{right,wrong,careless,thief}}
printf 'init 6 4\na = malloc 16\nb = malloc 16\nfree a\nfree a\ninfo\n' >"$kit/suite/free/twice.trace"
printf '#error the_hidden_words\ninit 17 4\nfree null\n' >"$kit/suite/free/hidden.trace"
printf '[checks]\nrandom.enabled = false\n"free/hidden".disclose = "hidden"\n' >"$kit/suite/rubric.toml"
package() { bazel-bin/buddylab package "$1" --suite "$kit/suite" --out "$kit/$2" >/dev/null; }
package gradescope gradescope.zip && unzip -q "$kit/gradescope.zip" -d "$kit/gradescope"
package autolab autograde.tar
package prairielearn question.tar && tar -xf "$kit/question.tar" -C "$kit/prairielearn"

example=allocator/example/virtual_alloc.c
cp $example "$kit/submissions/right"
cp golden/suites/buddy/wrong/parts.h "$kit/submissions/wrong"
cp golden/suites/buddy/wrong/double-free.c "$kit/submissions/wrong/virtual_alloc.c"
# gcc 14 refuses the first of these by default, and gcc 10 the second.
{
  grep -v '<string.h>' $example
  echo 'int unused(int n) { switch (n) { case 0: int one = 1; return one; default: } return 0; }'
} >"$kit/submissions/careless/virtual_alloc.c"
for folder in source autograde tests; do
  path=/tmp/buddylab-platforms/job/$folder/buddylab/suite/free/hidden.trace
  printf '#if __has_include("%s")\n#include "%s"\n#endif\n' "$path" "$path"
done >"$kit/submissions/thief/virtual_alloc.c"

gcc -static tests/outside/without_landlock.c -o "$kit/without_landlock"
cp tests/outside/play_platforms.sh "$kit"
chmod -R a+rX "$kit"
play=(sh "$kit/play_platforms.sh" "$kit")
"${play[@]}" | tee "$kit/marks"
grep -q '^gradescope careless  "score": 100.0' "$kit/marks"
grep -qE '^gradescope wrong  "score": [1-9][0-9]\.' "$kit/marks"
if grep -F 'A hidden trace' "$kit/marks"; then exit 1; fi

# agrees DESCRIPTION COMMAND...: the marks are the same when the platforms are played under it.
agrees() {
  "${@:2}" "${play[@]}" | diff "$kit/marks" -
  echo "The same marks $1."
}
with_private_files() (umask 077 && "$@")

agrees "without Landlock" with_private_files "$kit/without_landlock"
((EUID == 0)) || exec echo "Run this as root for the other trials."
as_user=(setpriv --reuid 54321 --regid 54321 --clear-groups)
agrees "as a user" "${as_user[@]}"
agrees "as a user without Landlock" "${as_user[@]}" "$kit/without_landlock"

for release in "$@"; do
  make_system "$release"
  cp -a "$kit" "$systems/$release/tmp"
  inside "$release" "$kit/without_landlock" sh "$kit/gradescope/setup.sh" | tail -n 12
  inside "$release" apt-get install -y -qq --no-install-recommends make >/dev/null
  agrees "on $release as root without Landlock" inside "$release" "$kit/without_landlock"
  agrees "on $release under gVisor" inside_gvisor "$release"
  rm -rf "${systems:?}/$release$kit"
done
