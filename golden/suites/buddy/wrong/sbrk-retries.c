// a refusal by sbrk is retried for ever
// Diagnosis: refused-sbrk
#include "parts.h"

static uint64_t heap_bytes(const struct heap* heap) {
  return usual_heap_bytes(heap) - bytes(heap->initial_size);
}

static int make_room(struct heap* heap, uint64_t at, unsigned order) {
  while (!usual_make_room(heap, at, order)) {
  }
  return 1;
}

static const struct parts own = {.heap_bytes = heap_bytes, .make_room = make_room};
