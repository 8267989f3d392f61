// a realloc that fails moves the address
// Diagnosis: realloc-not-restored
// Shown by: policy/failed-realloc-keeps-the-address
#include "parts.h"

static void* reallocate(struct heap* heap, struct block block, uint32_t size) {
  void* moved = usual_reallocate(heap, block, size);
  if (moved == NULL) heap->address = 0;
  return moved;
}

static const struct parts own = {.reallocate = reallocate};
