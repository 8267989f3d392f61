// realloc to the same order never moves the block
// Diagnosis: realloc-stays
#include "parts.h"

static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  const uint64_t at = usual_find_block(heap, ptr);
  if (at != NOWHERE && size > 0 && TAG(at)->order == usual_order_for(heap, size)) return ptr;
  return usual_reallocate(heap, ptr, size);
}

static const struct parts own = {.reallocate = reallocate};
