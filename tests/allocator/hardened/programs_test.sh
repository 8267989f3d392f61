#!/usr/bin/env bash
# liballocator.so serves a plain C program and holds one pointer, and runme does what it says.
set -euo pipefail
trap 'echo "failed at line $LINENO"' ERR
library=allocator/liballocator.so

cat >"$TEST_TMPDIR/main.c" <<'END'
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
gcc -std=c99 -pedantic -Wall -Werror -Iallocator/compat/rover "$TEST_TMPDIR/main.c" \
  -Lallocator -lallocator -o "$TEST_TMPDIR/main"
stats=$(LD_LIBRARY_PATH=allocator "$TEST_TMPDIR/main")
grep -Eq '^repairs: +1$' <<<"$stats"
grep -Eq '^used: +40 bytes in 1 blocks' <<<"$stats"

[[ $(nm -D --defined-only $library | grep -vc ' T mm_') == 0 ]]
# Besides those of the C runtime, which every shared library has.
variables=$(objdump -tC $library | grep -E ' O \.t?(data|bss)\s' | grep -Ev 'completed|__dso_handle|__TMC_')
[[ $variables =~ ^[^$'\n']*0000008\ +\(anonymous\ namespace\)::current$ ]]

shown=$(allocator/runme --seed 7 --storm 20 --size 20000)
grep -A1 '^storm: flipped 20 bits' <<<"$shown" | grep -q ' 0 refused, 0 wrong'
grep -A1 '^brownout' <<<"$shown" | grep -q ' 1 refused, 0 wrong'
allocator/runme --storm 8000 --size 1000 | grep -c ' 0 intact, .* 0 wrong' >/dev/null
allocator/runme --size 200 --storm 1 >/dev/null

refuses() {
  local status=0 said
  said=$(allocator/runme "${@:2}" 2>&1) || status=$?
  [[ $status == 2 && $said == *"$1"* ]]
}
refuses 'not a whole number: -1' --seed -1
refuses 'must follow --size' --size
refuses 'too small' --size 100
refuses 'more than the heap has bits' --size 1000 --storm 8001
refuses 'unknown option: --rain' --rain
