# shellcheck shell=bash
# Other Debian releases, each in a folder of its own. Making and entering them needs root.
systems=${XDG_CACHE_HOME:-$HOME/.cache}/buddylab/systems

# The mirror that this machine takes its own packages from.
mirror() {
  # shellcheck disable=SC2016  # apt expands these.
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

# make_system RELEASE: a bare system, as a container image of that release would be.
make_system() {
  [[ ! -d $systems/$1 ]] || return 0
  tools/build/install-packages debian-archive-keyring debootstrap
  rm -rf "${systems:?}/$1.part"
  mkdir -p "$systems"
  debootstrap --variant=minbase "$1" "$systems/$1.part" "$(mirror)" sid >/dev/null
  echo force-unsafe-io >"$systems/$1.part/etc/dpkg/dpkg.cfg.d/quick"
  mv "$systems/$1.part" "$systems/$1"
}

# copy_sources RELEASE: puts the last commit in its /src.
copy_sources() {
  rm -rf "${systems:?}/$1/src"
  git archive --prefix=src/ HEAD | tar -xf - -C "$systems/$1"
}

# inside RELEASE COMMAND...: runs it there as root. Its mounts are seen by no other process.
inside() {
  # shellcheck disable=SC2016  # The inner shell expands these.
  unshare --mount sh -ec 'mount --bind "$0" "$0"; mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"
    exec chroot "$0" env -i HOME=/root DEBIAN_FRONTEND=noninteractive PATH=/usr/sbin:/usr/bin:/sbin:/bin "$@"' "$systems/$1" "${@:2}"
}

# inside_gvisor RELEASE COMMAND...: the same on gVisor's kernel, which Debian 13 has a package of.
inside_gvisor() {
  make_system trixie >&2
  [[ -x $systems/trixie/usr/bin/runsc ]] || inside trixie apt-get install -y -qq --no-install-recommends runsc >&2
  "$systems/trixie/usr/bin/runsc" --network=none --ignore-cgroups 'do' --root "$systems/$1" --cwd / \
    /usr/bin/env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin "${@:2}"
}
