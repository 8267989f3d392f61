// The basics of the mm_* contract, on a 32 KiB heap.
#include <stdio.h>
#include <string.h>

#include "allocator.h"

static const uint8_t kPattern[5] = {0xDE, 0xAD, 0xBE, 0xEF, 0x42};
static uint8_t heap[1 << 15];
static int passed;
static int failed;

static int check(int holds, const char* what) {
  if (!holds) printf("FAIL %s\n", what);
  ++*(holds ? &passed : &failed);
  return holds;
}

static void try_a_block(uint8_t* block) {
  uint8_t data[100];
  uint8_t back[100];
  for (size_t i = 0; i < sizeof data; i++) data[i] = (uint8_t)(3 * i);
  check((block - heap) % 40 == 0, "a block starts at a multiple of 40 from the heap's start");
  check(mm_write(block, 0, data, 100) == 100, "mm_write returns its count");
  check(mm_read(block, 0, back, 100) == 100 && memcmp(back, data, 100) == 0,
        "mm_read gives back what was written");
  check(mm_write(block, 1, data, 100) == -1, "a write past the end is refused");
  block[7] ^= 1;
  check(mm_read(block, 0, back, 100) == -1 || memcmp(back, data, 100) == 0,
        "a flipped bit is refused or repaired");
  block[7] = data[7];
  mm_free(block);
  mm_free(block);
  mm_free(NULL);
  check(mm_read(block, 0, back, 1) == -1, "a freed block cannot be read");
}

int main(void) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  for (size_t i = 0; i < sizeof heap; i++) heap[i] = kPattern[i % 5];
  if (check(mm_init(heap, sizeof heap) == 0, "mm_init returns 0")) {
    uint8_t* block = mm_malloc(100);
    if (check(block != NULL, "mm_malloc finds room in an empty heap")) try_a_block(block);
    check(mm_malloc(sizeof heap + 1) == NULL, "a request larger than the heap fails");
  }
  printf("%d passed, %d failed\n", passed, failed);
  return failed != 0;
}
