#!/bin/sh
# start.sh COMMAND [ARGUMENT...]: runs the buddylab beside this script, with the suite beside it.
here=$(cd "$(dirname "$0")" && pwd)
# Where the kernel has no Landlock and this runs as root, student code runs as nobody.
chmod go-rwx "$here/suite"
# The bundle brings its own C library, loader and iconv modules, since the host's may be older.
chmod +x "$here/lib/ld.so" 2>/dev/null
# Each run has a container to itself, so a protection that is missing is reported, not refused.
GCONV_PATH=$here/lib exec "$here/lib/ld.so" --library-path "$here/lib" "$here/buddylab" "$@" \
  --suite "$here/suite" --jobs 2 --allow-unconfined
