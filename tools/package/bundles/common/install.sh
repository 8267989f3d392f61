#!/bin/sh
# Installs what the assignment needs, and fails unless this machine can then grade it. The verdict
# is the doctor's alone: an image may have the tools already, or under other names.
set -- @PACKAGES@
if command -v apt-get >/dev/null; then
  dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>&1 | grep -qvx installed && apt-get update &&
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
elif installer=$(command -v dnf || command -v yum); then
  for package in "$@"; do
    case $package in
      g++) "$installer" install -y gcc-c++ ;;
      gcc-multilib) "$installer" install -y glibc-devel.i686 libgcc.i686 ;;
      *) "$installer" install -y "$package" ;;
    esac
  done
fi

sh "$(dirname "$0")/start.sh" doctor && exit 0
echo "SETUP FAILED: this image cannot grade, for the reason above. It needs $*, with gcc 10 or later." >&2
echo "Ubuntu 22.04 and Debian 11, or later ones, have those." >&2
exit 1
