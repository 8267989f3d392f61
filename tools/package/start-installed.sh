#!/bin/sh
# Starts the program of this script's name, in the package's runtime/ folder. That has its own C
# library, loader and iconv modules, so it runs whichever release of Linux this is.
self=$(readlink -f "$0")
runtime=${self%/*}/../lib/buddylab/runtime
[ -d "$runtime" ] || runtime=${self%/*}/runtime
GCONV_PATH=$runtime/gconv exec "$runtime/ld.so" --library-path "$runtime" "$runtime/${self##*/}" "$@"
