// An allocator with any mix of the mistakes that real students make most often. Each bit of FAULTS
// turns one on.
#include "parts.h"

#ifndef FAULTS
#define FAULTS 0
#endif

enum {
  TAKES_LEFTMOST = 1,
  HUGE_SIZE_HANGS = 2,
  FREES_TWICE = 4,
  REALLOC_FREES_LAST = 8,
  REALLOC_TRUSTS_POINTER = 16,
  REALLOC_OF_NULL_FAILS = 32,
  ONE_BYTE_SHORT = 64,
  COUNTS_ON_ZEROS = 128,
  FREES_NULL = 256,
  MERGES_UPWARDS_ONLY = 512,
};

static int has(int fault) { return (FAULTS & fault) != 0; }

static uint64_t heap_bytes(const struct heap* heap) {
  return usual_heap_bytes(heap) - has(ONE_BYTE_SHORT);
}

// The whole arena was obtained by init.
static int make_room(struct heap* heap, uint64_t at, unsigned order) {
  return at + bytes(order) <= bytes(heap->initial_size);
}

static void init(struct heap* heap, uint8_t initial_size, uint8_t min_size) {
  const struct heap header = {initial_size, min_size};
  if (!raise_break((char*)heap + heap_bytes(&header))) return;
  *heap = header;
  TAG(0)->order = initial_size;
  if (!has(COUNTS_ON_ZEROS)) TAG(0)->live = 0;
}

static unsigned order_for(const struct heap* heap, uint32_t size) {
  if (!has(HUGE_SIZE_HANGS)) return usual_order_for(heap, size);
  unsigned order = heap->min_size;
  for (volatile uint32_t block = 1U << order; block < size; block *= 2) order++;
  return order;
}

static uint64_t find_hole(struct heap* heap, unsigned order) {
  if (!has(TAKES_LEFTMOST)) return usual_find_hole(heap, order);
  FOR_EACH_BLOCK(at) {
    if (!TAG(at)->live && TAG(at)->order >= order) return at;
  }
  return NOWHERE;
}

static uint64_t find_block(struct heap* heap, const void* ptr) {
  FOR_EACH_BLOCK(at) {
    if (usual_payload(heap, at) == ptr && (TAG(at)->live || has(FREES_TWICE))) return at;
  }
  return NOWHERE;
}

static uint64_t find_buddy(struct heap* heap, uint64_t at) {
  const uint64_t buddy = usual_find_buddy(heap, at);
  return has(MERGES_UPWARDS_ONLY) && buddy < at ? NOWHERE : buddy;
}

static int release(struct heap* heap, void* ptr) {
  return has(FREES_NULL) && ptr == NULL ? 0 : usual_release(heap, ptr);
}

static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  if (ptr == NULL && has(REALLOC_OF_NULL_FAILS)) return NULL;
  if (ptr == NULL || size == 0) return usual_reallocate(heap, ptr, size);
  const uint64_t at = usual_find_block(heap, ptr);
  if (at == NOWHERE) return has(REALLOC_TRUSTS_POINTER) ? virtual_malloc(heap, size) : NULL;
  if (!has(REALLOC_FREES_LAST)) return usual_reallocate(heap, ptr, size);
  char* moved = virtual_malloc(heap, size);
  if (moved == NULL) return NULL;
  usual_copy(moved, ptr, bytes(TAG(at)->order), size);
  virtual_free(heap, ptr);
  return moved;
}

static const struct parts own = {.heap_bytes = heap_bytes,
                                 .make_room = make_room,
                                 .init = init,
                                 .order_for = order_for,
                                 .find_hole = find_hole,
                                 .find_block = find_block,
                                 .find_buddy = find_buddy,
                                 .release = release,
                                 .reallocate = reallocate};
