#!/usr/bin/env bash
# Usage: inspect.sh OBJECT_OR_ARCHIVE...
# Prints each piece of writable data and each forbidden import, and fails if there is any.
set -euo pipefail
export LC_ALL=C

allowed='virtual_sbrk|mem(cpy|move|set|cmp|chr)|bcmp|str(len|cmp)'
allowed+='|v?(f|sn)?printf|f?puts|putchar|f?putc|fwrite|fflush|stdout|stderr'
# What the compiler itself calls.
allowed+='|__(mem[a-z]+|[a-z]*printf)_chk|__stack_chk_(fail|guard)|__popcountdi2|_GLOBAL_OFFSET_TABLE_'

whole=$(mktemp)
trap 'rm -f "$whole"' EXIT
ld -r -d --whole-archive "$@" -o "$whole"

faults=$(
  # The fields are name, type, address, offset, size, entry size and flags. Constants that hold
  # addresses are in .data.rel.ro, which only the loader writes.
  readelf --section-headers --wide "$whole" | sed -n 's/^ *\[ *[0-9]*\]//p' |
    awk '$7 ~ /W/ && $5 !~ /^0+$/ && $1 !~ /^\.data\.rel\.ro/ { print "writable data: " $1 }'
  nm --undefined-only "$whole" |
    awk -v allowed="^($allowed)\$" '$2 !~ allowed { print "forbidden import: " $2 }'
)
[[ -z $faults ]] || { echo "$faults"; exit 1; }
