#!/usr/bin/env bash
# make-notices.sh TARBALL: packs the folder notices/, with the copyright and the licence of every
# library that buddylab is compiled from or is shipped with, as Debian states them.
set -euo pipefail
packages=(
  libacl1-dev libarchive-dev libbz2-dev libc6-dev libcli11-dev libdtl-dev libdw-dev libfmt-dev
  libkainjow-mustache-dev liblz4-dev liblzma-dev libminizip-dev libpugixml-dev libseccomp-dev libstdc++6
  libtomlplusplus-dev libutfcpp-dev libyaml-cpp-dev libzstd-dev nettle-dev nlohmann-json3-dev zlib1g-dev
  libxxhash0
)

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
mkdir "$root/notices"
cat >"$root/notices/README" <<'END'
buddylab is built from, or comes with, unchanged copies of the libraries below. Each has a file here with its
copyright and terms. A licence that those name in /usr/share/common-licenses is here too.

The source of each is the Debian source package of this name and version: apt-get source NAME=VERSION.
A shared library may be replaced with your own build of it.

END
for package in "${packages[@]}"; do
  # shellcheck disable=SC2016  # dpkg-query expands these.
  source=$(dpkg-query -W -f '${source:Package}=${source:Version}\n' "$package" 2>/dev/null | sed -n 1p) || true
  if [[ -n $source && -f /usr/share/doc/$package/copyright ]]; then
    cp "/usr/share/doc/$package/copyright" "$root/notices/${source%%=*}"
    echo "$source"
  else
    echo "$package: if this is used, its notice was not on the machine that built buddylab"
  fi
done >>"$root/notices/README"
for licence in /usr/share/common-licenses/{Apache-2.0,GPL-2,GPL-3,LGPL-2.1,LGPL-3}; do
  [[ ! -f $licence ]] || cp "$licence" "$root/notices"
done
tar -C "$root" --sort=name --owner=0 --group=0 --mtime=2000-01-01 -cf - notices | gzip -9n >"$1"
