// a refusal by sbrk is looked for as NULL
// Diagnosis: refused-sbrk
#include "parts.h"

static uint64_t heap_bytes(const struct heap* heap) {
  return usual_heap_bytes(heap) - bytes(heap->initial_size);
}

static int make_room(struct heap* heap, uint64_t at, unsigned order) {
  const int64_t gap = usual_payload(heap, at) + bytes(order) - (char*)virtual_sbrk(0);
  return gap <= 0 || virtual_sbrk((int32_t)gap) != NULL;
}

static const struct parts own = {.heap_bytes = heap_bytes, .make_room = make_room};
