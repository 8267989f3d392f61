// realloc refuses what fits only once the block is freed
// Diagnosis: realloc-frees-late
#include "parts.h"

static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  if (size > 0 && usual_find_hole(heap, usual_order_for(heap, size)) == NOWHERE) return NULL;
  return usual_reallocate(heap, ptr, size);
}

static const struct parts own = {.reallocate = reallocate};
