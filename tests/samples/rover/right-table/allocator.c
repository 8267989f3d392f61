/* A correct allocator of quite another kind: its bookkeeping is a static table, out of the storm's
 * reach, blocks touch each other and are cut from the top, and a free block has a tag in what was
 * its payload. */
#include "allocator.h"

#include <stdio.h>
#include <string.h>

#define UNIT 40
#define MOST_UNITS 4096

static struct unit {
  int taken;
  int damaged;
  size_t size; /* Not 0 where a block starts. */
  uint64_t sum;
} units[MOST_UNITS];
static uint8_t* base;
static size_t count;
static uint8_t pattern[5];

static size_t units_for(size_t size) { return (size - 1) / UNIT + 1; }

static uint64_t checksum(const uint8_t* bytes, size_t size) {
  uint64_t sum = 1;
  while (size-- > 0) sum = (sum + *bytes++) * 0x9e3779b97f4a7c15u, sum ^= sum >> 32;
  return sum;
}

static struct unit* find(void* ptr, size_t offset, size_t len) {
  const size_t at = (uintptr_t)ptr - (uintptr_t)base;
  if (at % UNIT != 0 || at / UNIT >= count || units[at / UNIT].size == 0) return NULL;
  struct unit* block = &units[at / UNIT];
  block->damaged |= block->sum != checksum(ptr, block->size);
  return block->damaged || offset > block->size || len > block->size - offset ? NULL : block;
}

static void release(size_t from, size_t to) {
  for (size_t i = from * UNIT; i < to * UNIT; i++) base[i] = pattern[i % 5];
  for (size_t i = from; i < to; i++) units[i] = (struct unit){0};
  if (from < to) memcpy(base + from * UNIT, "a free tile", sizeof "a free tile");
}

int mm_init(uint8_t* heap, size_t heap_size) {
  if (heap == NULL || heap_size < UNIT) return 1;
  base = heap;
  count = heap_size / UNIT < MOST_UNITS ? heap_size / UNIT : MOST_UNITS;
  memcpy(pattern, heap, sizeof pattern);
  memset(units, 0, sizeof units);
  return 0;
}

void* mm_malloc(size_t size) {
  for (size_t at = count, run = 0; size != 0 && at-- > 0;) {
    run = units[at].taken ? 0 : run + 1;
    if (run < units_for(size)) continue;
    for (size_t i = 0; i < run; i++) units[at + i].taken = 1;
    units[at].size = size;
    units[at].sum = checksum(base + at * UNIT, size);
    return base + at * UNIT;
  }
  return NULL;
}

int mm_read(void* ptr, size_t offset, void* buf, size_t len) {
  return find(ptr, offset, len) ? memcpy(buf, (char*)ptr + offset, len), (int)len : -1;
}

int mm_write(void* ptr, size_t offset, const void* src, size_t len) {
  struct unit* block = find(ptr, offset, len);
  if (block == NULL) return -1;
  memcpy((char*)ptr + offset, src, len);
  block->sum = checksum(ptr, block->size);
  return (int)len;
}

void mm_free(void* ptr) {
  const struct unit* block = find(ptr, 0, 0);
  if (block != NULL) release(block - units, block - units + units_for(block->size));
}

void* mm_realloc(void* ptr, size_t new_size) {
  if (ptr == NULL) return mm_malloc(new_size);
  struct unit* block = find(ptr, 0, 0);
  if (block == NULL || new_size == 0) return mm_free(ptr), NULL;
  if (units_for(new_size) <= units_for(block->size)) {
    release(block - units + units_for(new_size), block - units + units_for(block->size));
    block->size = new_size;
    block->sum = checksum(ptr, new_size);
    return ptr;
  }
  void* moved = mm_malloc(new_size);
  if (mm_write(moved, 0, ptr, block->size) >= 0) mm_free(ptr);
  return moved;
}

void mm_heap_stats(void) {
  size_t taken = 0;
  for (size_t i = 0; i < count; i++) taken += units[i].taken;
  printf("%zu of %zu units are taken\n", taken, count);
}
