#!/usr/bin/env bash
# make-packages.sh VERSION DEB TARBALL FILE...: lays the files out under a prefix, and packs that.
set -euo pipefail
version=$1 deb=$2 tarball=$3
shift 3

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
umask 022
chmod 755 "$root"
prefix=$root/usr
mkdir -p "$prefix"/{lib/pkgconfig,share/doc/buddylab,share/man/man1,share/bash-completion/completions} "$root/DEBIAN"

# pkg-config finds the prefix from the file's own place, so the tarball works wherever it is unpacked.
describe() {
  cat >"$prefix/lib/pkgconfig/buddylab-${1//_/-}.pc" <<END
prefix=\${pcfiledir}/../..

Name: buddylab-${1//_/-}
Description: buddylab's ${1//_/ } library
Version: $version
Cflags: -I\${prefix}/include/buddylab
Libs: $2
END
}

# install_program FILE PATH: puts a program in runtime/ with all that it loads, and its starter at PATH.
install_program() {
  local runtime=$prefix/lib/buddylab/runtime loader library
  install -D -s "$1" "$runtime/${2##*/}"
  install -D "$(dirname "$0")/start-installed.sh" "$2"
  loader=$(readelf -l "$1" | sed -n 's/.*interpreter: \(.*\)]/\1/p')
  install "$loader" "$runtime/ld.so"
  for library in $("$loader" --list "$1" | awk '$2 == "=>" && $1 ~ /^lib/ { print $3 }'); do
    install -m 644 "$library" "$runtime"
    [[ $library != */libc.so.6 ]] || cp -RL "/usr/lib/$(basename "${library%/*}")/gconv" "$runtime"
  done
}

for file in "$@"; do
  name=${file##*/}
  # shellcheck disable=SC2016  # ${prefix} is for pkg-config to expand.
  case $name in
    buddylab) install_program "$file" "$prefix/bin/buddylab" ;;
    runme) install_program "$file" "$prefix/lib/buddylab/runme" ;;
    notices.tar.gz) tar -xf "$file" -C "$prefix/share/doc/buddylab" ;;
    virtual_alloc.h | simulator.h | allocator.h | m61.hh) install -D -m 644 "$file" "$prefix/include/buddylab/$name" ;;
    virtual_sbrk.h) install -D -m 644 "$file" "$prefix/include/buddylab/$name" ;;&
    # The C++ headers include one another by their paths.
    *.h) install -D -m 644 "$file" "$prefix/include/buddylab/$file" ;;
    *.md | *.png) install -D -m 644 "$file" "$prefix/share/doc/buddylab/$file" ;;
    *.so) install -D -m 644 "$file" "$prefix/lib/buddylab/$name" ;;
    libbuddylab_*.a)
      install -D -m 644 "$file" "$prefix/lib/buddylab/$name"
      name=${name#libbuddylab_}
      runtime=
      if [[ $(nm -u "$file") == *__cxa_guard* ]]; then runtime=' -lstdc++'; fi
      describe "${name%.a}" '-L${prefix}/lib/buddylab'" -lbuddylab_${name%.a}$runtime"
      ;;
  esac
done
"$prefix/bin/buddylab" describe man | gzip -9n >"$prefix/share/man/man1/buddylab.1.gz"
"$prefix/bin/buddylab" describe bash >"$prefix/share/bash-completion/completions/buddylab"

cat >"$root/DEBIAN/control" <<END
Package: buddylab
Version: $version
Architecture: ${DEB_HOST_ARCH:-$(dpkg --print-architecture)}
Maintainer: The buddylab maintainers
Section: devel
Priority: optional
Installed-Size: $(du -sk "$prefix" | cut -f1)
Depends: gcc, g++, binutils, libc6-dev, tzdata, valgrind
Recommends: git
Suggests: gcc-multilib, qemu-user
Description: memory-allocator coursework with an autograder
 Reference allocators, golden traces, and a grader that finds faults and explains them.
END

find "$root" -exec touch -d 2000-01-01 {} +
SOURCE_DATE_EPOCH=946684800 dpkg-deb --root-owner-group -Zgzip --build "$root" "$deb" >/dev/null
tar -C "$root" --sort=name --owner=0 --group=0 --transform "s|^usr|buddylab-$version|" -cf - usr | gzip -n >"$tarball"
