#!/usr/bin/env bash
# The inspection passes what is allowed, and names each kind of fault.
set -euo pipefail
object=$TEST_TMPDIR/sample.o

expect() {
  local wanted=$1 source=$2 status=0 report
  gcc -x c++ -fPIC -c -o "$object" - <<<"$source"
  report=$(tests/allocator/objects/inspect.sh "$object") || status=$?
  if [[ $report != *"$wanted"* || $status != $((${#wanted} > 0)) ]]; then
    echo "for '$source', wanted '$wanted' but got status $status and '$report'"
    exit 1
  fi
}

expect '' 'extern const char* const names[] = {"a", "b"}; void f() { __builtin_puts(names[1]); }'
expect 'writable data: .data' 'int counter = 1;'
expect 'writable data: .bss' 'int next() { static int counter; return ++counter; }'
expect 'writable data: .tbss' 'thread_local int counter;'
expect 'writable data: .bss.counter' 'inline int counter; int next() { return ++counter; }'
expect 'forbidden import: malloc' 'void* get() { return __builtin_malloc(1); }'
expect 'forbidden import: sbrk' 'extern "C" void* sbrk(long); void* get() { return sbrk(1); }'
expect 'forbidden import: _Znwm' 'int* get() { return new int; }'
