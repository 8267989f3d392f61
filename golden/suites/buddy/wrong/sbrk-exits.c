// a refusal by sbrk ends the program with exit(0)
// Diagnosis: refused-sbrk
#include <stdlib.h>

#include "parts.h"

static uint64_t heap_bytes(const struct heap* heap) {
  return usual_heap_bytes(heap) - bytes(heap->initial_size);
}

static int make_room(struct heap* heap, uint64_t at, unsigned order) {
  if (!usual_make_room(heap, at, order)) exit(0);
  return 1;
}

static const struct parts own = {.heap_bytes = heap_bytes, .make_room = make_room};
