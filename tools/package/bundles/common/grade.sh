#!/bin/sh
# grade.sh FORMAT SUBMISSION RESULT [OPTION...]: grades with the buddylab and the suite beside this
# script, and leaves a result in the platform's format whatever happens.
format=$1 submission=$2 result=$3
shift 3
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$(dirname "$result")"
cp "$here/failure" "$result"

# Where the kernel has no Landlock and this runs as root, the compiler runs as nobody.
chmod go-rwx "$here/suite"
# The bundle brings its own C library, loader and iconv modules, since the host's may be older.
loader=$here/lib/ld.so
chmod +x "$loader" 2>/dev/null
# Each run has a container to itself, so a protection that is missing is reported, not refused.
GCONV_PATH=$here/lib "$loader" --library-path "$here/lib" "$here/buddylab" grade "$submission" \
  --suite "$here/suite" --jobs 2 --all-files --allow-unconfined --save "$format=$result" "$@" >/dev/null
exit 0
