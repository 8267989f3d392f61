#!/usr/bin/env bash
# Cross-builds the package for arm64, and grades with it on an arm64 kernel under QEMU's system
# emulator. The marks must be those of this machine. It needs root, and Linux 6.7 or later.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/outside/systems.sh
source tests/outside/systems.sh
tools/build/install-packages cpio mmdebstrap qemu-system-arm qemu-user-static
tools/bazelw build //:buddylab
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The cross compiler cannot be installed beside gcc-multilib, so it gets a system of its own.
make_system bookworm
builder=$systems/arm64-builder
[[ -d $builder ]] || cp -a "$systems/bookworm" "$builder"
copy_sources arm64-builder
inside arm64-builder dpkg --add-architecture arm64
inside arm64-builder apt-get update -qq
for_arm64=$(inside arm64-builder sh -c 'cd /src; grep -e -dev$ tools/build/packages.txt | sed s/$/:arm64/ |
  xargs apt-cache show 2>/dev/null | sed -n "s/^Package: \(.*\)/\1:arm64/p"')
# shellcheck disable=SC2046,SC2086  # These are lists of names.
inside arm64-builder apt-get install -y -qq --no-install-recommends g++-aarch64-linux-gnu libstdc++6:arm64 $for_arm64 \
  $(grep -v '^#' tools/build/packages.txt | grep -vxF "${for_arm64//:arm64/}") >/dev/null
mkdir -p "$builder/cross"
for tool in ar as g++ gcc ld ld.gold nm objcopy objdump strip; do
  ln -sf "/usr/bin/aarch64-linux-gnu-$tool" "$builder/cross/$tool"
done

# Packing runs the command, for its man page. A user namespace has its own table of interpreters, so
# QEMU is entered in that one and not in the machine's.
export -f inside
export systems
# shellcheck disable=SC2016  # The inner shell expands these.
unshare --map-root-user --mount --pid --fork bash -ec 'mount -t binfmt_misc none "$0"
  cat /usr/lib/binfmt.d/qemu-aarch64.conf >"$0/register"
  inside arm64-builder env -C /src PATH=/cross:/usr/bin bazel --batch build --spawn_strategy=local \
    --action_env=PATH --action_env=DEB_HOST_ARCH=arm64 //tools/package' "$work"
package=$(inside arm64-builder readlink -f /src/bazel-bin/tools/package/buddylab.deb)
package=$builder$package

# The guest has the package, what that depends on, and little else.
guest=$work/guest
mmdebstrap --quiet --variant=extract --architectures=arm64 \
  --include="$(dpkg-deb --field "$package" Depends),busybox-static,dash,coreutils,grep,linux-image-cloud-arm64" \
  bookworm "$guest" "$(mirror)"
dpkg-deb --extract "$package" "$guest"
mv "$guest"/boot/vmlinuz-* "$work/kernel"
rm -rf "$guest"/{lib/modules,usr/share/{doc,locale}}
mkdir -p "$guest"/{dev,proc,tmp,work/{right,wrong}}
cp allocator/example/virtual_alloc.c "$guest/work/right"
cp golden/suites/buddy/wrong/{parts.h,double-free.c} "$guest/work/wrong"
cat >"$guest/init" <<'END'
#!/bin/sh
export PATH=/usr/bin:/bin
busybox mount -t proc proc /proc
busybox mount -t devtmpfs dev /dev
ln -s /proc/self/fd /dev/fd
chmod 1777 /tmp
{
  uname -srm
  buddylab doctor && echo "The doctor is content."
  for submission in right wrong; do buddylab grade /work/$submission; done
} | cat
busybox poweroff -f
END
chmod +x "$guest/init"
(cd "$guest" && find . | cpio --quiet -o -H newc) >"$work/files"
qemu-system-aarch64 -machine virt -cpu cortex-a72 -smp 2 -m 4096 -nic none -nographic -no-reboot \
  -kernel "$work/kernel" -initrd "$work/files" -append 'quiet panic=-1' </dev/null | tr -d '\r' | tee "$work/said"

grep -q '^The doctor is content' "$work/said"
for submission in right wrong; do
  bazel-bin/buddylab grade "$guest/work/$submission" >>"$work/said-here" || (($? == 1))
done
diff <(grep '^buddy: ' "$work/said-here" || echo 'no mark here') <(grep '^buddy: ' "$work/said")
echo "The same marks on arm64."
