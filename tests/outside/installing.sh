#!/usr/bin/env bash
# installing.sh RELEASE...: in a bare system of each Debian release, such as bullseye, a user unpacks
# this machine's tarball and grades with it, and then root installs this machine's .deb. It needs root.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/outside/systems.sh
source tests/outside/systems.sh
tools/bazelw build //:buddylab //tools/package
marks_here=$(bazel-bin/buddylab grade golden/suites/buddy/wrong/double-free.c | sed -n 1p) || (($? == 1))

for release in "$@"; do
  make_system "$release"
  trial=$release-installing root=$systems/$release-installing
  rm -rf "$root"
  cp -a "$systems/$release" "$root"
  install -d -o 54321 "$root/work"
  cp bazel-bin/tools/package/buddylab.{deb,tar.gz} golden/suites/buddy/wrong/{double-free.c,parts.h} \
    tests/samples/adapted/m61/m61.cc tests/samples/adapted/shared/list.h "$root/work"
  inside "$trial" apt-get install -y -qq --no-install-recommends g++ valgrind >/dev/null

  # shellcheck disable=SC2016  # The inner shell expands these.
  inside "$trial" setpriv --reuid 54321 --regid 54321 --clear-groups env -C /work sh -ec '
    tar -xf buddylab.tar.gz
    prefix=$(echo "$PWD"/buddylab-*)
    PATH=$prefix/bin:$PATH
    buddylab doctor | grep "This machine can grade"
    buddylab grade double-free.c | grep -Fx "$0"
    buddylab grade m61.cc --assignment m61 | sed -n 1p | grep "100 / 100"
    "$prefix/lib/buddylab/runme" >/dev/null
    printf "#include <virtual_alloc.h>\n#include <virtual_sbrk.h>\nint main(void) { void* heap = virtual_sbrk(0);
      init_allocator(heap, 15, 12); return virtual_free(heap, virtual_malloc(heap, 8000)); }" >program.c
    gcc program.c -I"$prefix/include/buddylab" -L"$prefix/lib/buddylab" -lbuddylab_buddy -lbuddylab_virtual_sbrk -lstdc++
    ./a.out' "$marks_here"

  inside "$trial" apt-get install -y -qq --no-install-recommends /work/buddylab.deb >/dev/null
  inside "$trial" buddylab doctor >/dev/null
  rm -rf "$root"
  echo "The tarball and the .deb work on $release."
done
