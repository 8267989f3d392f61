#!/usr/bin/env bash
# What only the real root can try: that addresses are the same in every run, and that a full disk is
# never a student's mark. Inside Bazel's sandbox root is not really root, so this cannot be a Bazel test.
set -euo pipefail
cd "$(dirname "$0")/../.."
((EUID == 0)) || exec echo "Run this as root."
tools/bazelw build //:buddylab
buddylab=$PWD/bazel-bin/buddylab
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work"/{class/ann,disk,suite}
cp allocator/example/virtual_alloc.c "$work/class/ann"
cd "$work"
printf 'init 6 4\na = malloc 16\n' >suite/one.trace
echo 'checks.random.enabled = false' >suite/rubric.toml

# A container may forbid this for every user.
if setarch -R true; then
  sed 's/^void\* virtual_malloc(.*{/& printf("%p %p", heapstart, (void*)\&size);/' class/ann/virtual_alloc.c >address.c
  addresses() { "$buddylab" grade address.c --suite suite --quick | grep -o '0x[0-9a-f]* 0x[0-9a-f]*'; }
  first=$(addresses)
  [[ $first == "$(addresses)" ]]
  echo "The same addresses as root."
fi

# The disk grows until the submission can be graded. On the way it runs out in each tool in turn.
unshare --mount true || exec echo "No disk can be mounted here."
for ((size = 40; ; size += 16)); do
  # shellcheck disable=SC2016  # The inner shell expands these.
  unshare --mount sh -c 'mount -t tmpfs -o "size=$1k" none disk && TMPDIR=$PWD/disk "$2" class class --suite suite --quick --out out' \
    - "$size" "$buddylab" >log
  if grep -q '^ann,ann,100,100,graded' out/grades.csv; then break; fi
  grep -q '^ann,ann,,100,grader-error' out/grades.csv
  grep -q 'No space left on device' log
  ((size < 4000))
done
((size > 40))
echo "No mark on a full disk, and the right one from $size KiB on."
