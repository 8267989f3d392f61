// The arena is obtained only as it is needed.
#include "parts.h"

static uint64_t heap_bytes(const struct heap* heap) {
  return usual_heap_bytes(heap) - bytes(heap->initial_size);
}

static const struct parts own = {.heap_bytes = heap_bytes};
