// the whole heap is asked of sbrk at once, which overflows at 2^31
// Diagnosis: large-arena
#include "parts.h"

static int make_room(struct heap* heap, uint64_t at, unsigned order) {
  return USE(payload)(heap, at) != NULL && order <= heap->initial_size;
}

static void init(struct heap* heap, uint8_t initial_size, uint8_t min_size) {
  const struct heap header = {initial_size, min_size};
  virtual_sbrk((int32_t)usual_heap_bytes(&header));
  *heap = header;
  *TAG(0) = (struct tag){initial_size, 0};
}

static const struct parts own = {.make_room = make_room, .init = init};
