// init leaves the first block free by not marking it at all.
// Diagnosis: uninitialised
#include "parts.h"

static void init(struct heap* heap, uint8_t initial_size, uint8_t min_size) {
  const struct heap header = {initial_size, min_size};
  raise_break((char*)heap + usual_heap_bytes(&header));
  *heap = header;
  TAG(0)->order = initial_size;
}

static const struct parts own = {.init = init};
