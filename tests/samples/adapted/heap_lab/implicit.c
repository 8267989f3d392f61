// Each block starts with its size, whose lowest bit says whether it is live. Blocks never merge.
#include <string.h>

#include "allocator.h"

static char* first;
static char* top;  // The end of the last block. The rest of the heap has never been used.
static char* end;

static size_t* header_of(void* block) { return (size_t*)block - 1; }
static size_t size_at(const char* header) { return *(const size_t*)header & ~(size_t)1; }

bool myinit(void* start, size_t size) {
  first = top = start;
  end = first + size;
  return size >= 2 * sizeof(size_t);
}

void* mymalloc(size_t size) {
  if (size == 0 || size > MAX_REQUEST_SIZE) return NULL;
  const size_t needed = sizeof(size_t) + (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  char* header = first;
  while (header < top && ((*(size_t*)header & 1) != 0 || size_at(header) < needed))
    header += size_at(header);
  if (header == top) {
    if (needed > (size_t)(end - top)) return NULL;
    top += needed;
  } else if (size_at(header) > needed) {
    *(size_t*)(header + needed) = size_at(header) - needed;
  }
  *(size_t*)header = needed | 1;
  return header + sizeof(size_t);
}

void myfree(void* block) {
  if (block != NULL) *header_of(block) &= ~(size_t)1;
}

void* myrealloc(void* block, size_t size) {
  if (block == NULL) return mymalloc(size);
  const size_t had = size_at((char*)header_of(block)) - sizeof(size_t);
  if (size > 0 && size <= had) return block;
  void* const moved = mymalloc(size);
  if (moved != NULL) memcpy(moved, block, had);
  if (moved != NULL || size == 0) myfree(block);
  return moved;
}

bool validate_heap(void) {
  const char* header = first;
  while (header < top) header += size_at(header);
  return header == top;
}
