#!/usr/bin/env bash
# liballocator.so serves a plain C program and holds one pointer, and runme does what it says.
# shellcheck source=tests/shell.sh
source tests/shell.sh
built=$root/allocator

cat >main.c <<'END'
#include "allocator.h"
static uint8_t heap[4096];
int main(void) {
  char text[6];
  if (mm_init(heap, sizeof heap) != 0) return 1;
  char *block = mm_malloc(6);
  mm_write(block, 0, "rover", 6);
  block[2] ^= 4;
  if (mm_read(block, 0, text, 6) != 6 || text[2] != 'v') return 1;
  mm_heap_stats();
  return 0;
}
END
exits 0 gcc -std=c99 -pedantic -Wall -Werror -I"$built/compat/rover" main.c -L"$built" -lallocator -o main
exits 0 env LD_LIBRARY_PATH="$built" ./main
grep -qE '^repairs: +1$' output || fail "the flipped bit should count as one repair"
says '40 bytes in 1 blocks'

exits 0 nm -D --defined-only "$built/liballocator.so"
says ' T mm_init'
! grep -v ' T mm_' output || fail "the library exports more than the mm_ functions"

# Its variables, leaving out those of the C runtime that every shared library has.
objdump -tC "$built/liballocator.so" | grep -E ' O \.t?(data|bss)\s' |
  grep -Ev 'completed|__dso_handle|__TMC_' >output
[[ $(wc -l <output) == 1 ]] || fail "the library should have one variable"
grep -qE '0000008 +\(anonymous namespace\)::current$' output || fail "it should be 8 bytes long"

# after HEADING TEXT: the line of runme's output that follows HEADING has TEXT.
after() {
  grep -A1 "^$1" output >section || fail "no \"$1\""
  says "$2" section
}
exits 0 "$built/runme" --seed 7 --storm 20 --size 20000
after 'storm: flipped 20 bits' ' 0 refused, 0 wrong'
after brownout ' 1 refused, 0 wrong'
exits 0 "$built/runme" --storm 8000 --size 1000
after 'storm: flipped 8000 bits' ' 0 intact, '
exits 0 "$built/runme" --size 200 --storm 1

# refuses TEXT ARGUMENT...
refuses() {
  exits 2 "$built/runme" "${@:2}"
  says "$1"
}
refuses 'not a whole number: -1' --seed -1
refuses 'must follow --size' --size
refuses 'too small' --size 100
refuses 'more than the heap has bits' --size 1000 --storm 8001
refuses 'unknown option: --rain' --rain
