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
mkdir -p "$prefix"/{lib/pkgconfig,share/man/man1,share/bash-completion/completions} "$root/DEBIAN"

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

for file in "$@"; do
  name=${file##*/}
  # shellcheck disable=SC2016  # ${prefix} is for pkg-config to expand.
  case $name in
    buddylab) install -D -s "$file" "$prefix/bin/buddylab" ;;
    runme) install -D -s "$file" "$prefix/lib/buddylab/runme" ;;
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

# The packages that own the libraries that the command is linked with.
libraries=$(objdump -p "$prefix/bin/buddylab" | awk '$1 == "NEEDED" { print "*-linux-gnu/" $2 }' |
  xargs dpkg-query -S | cut -d: -f1 | grep -v -e -cross | sort -u | paste -sd,)
cat >"$root/DEBIAN/control" <<END
Package: buddylab
Version: $version
Architecture: ${DEB_HOST_ARCH:-$(dpkg --print-architecture)}
Maintainer: The buddylab maintainers
Section: devel
Priority: optional
Installed-Size: $(du -sk "$prefix" | cut -f1)
Depends: gcc, g++, binutils, libc6-dev, tzdata, valgrind, ${libraries//,/, }
Recommends: similarity-tester
Suggests: gcc-multilib, qemu-user
Description: memory-allocator coursework with an autograder
 Reference allocators, golden traces, and a grader that finds faults and explains them.
END

find "$root" -exec touch -d 2000-01-01 {} +
SOURCE_DATE_EPOCH=946684800 dpkg-deb --root-owner-group -Zgzip --build "$root" "$deb" >/dev/null
tar -C "$root" --sort=name --owner=0 --group=0 --transform "s|^usr|buddylab-$version|" -cf - usr | gzip -n >"$tarball"
