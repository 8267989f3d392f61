// the last block runs past the break
// Diagnosis: block-past-break
#include "parts.h"

static uint64_t heap_bytes(const struct heap* heap) {
  return usual_heap_bytes(heap) - sizeof *heap;
}

static int make_room(struct heap* heap, uint64_t at, unsigned order) {
  return at + bytes(order) <= bytes(heap->initial_size);
}

static const struct parts own = {.heap_bytes = heap_bytes, .make_room = make_room};
