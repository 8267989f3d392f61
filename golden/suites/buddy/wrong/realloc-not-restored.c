// a failed realloc puts the block back with malloc, which may choose another place
// Diagnosis: realloc-not-restored
#include "parts.h"

static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  const uint64_t at = usual_find_block(heap, ptr);
  void* moved = usual_reallocate(heap, ptr, size);
  if (moved == NULL && size > 0 && at != NOWHERE)
    usual_reallocate(heap, ptr, bytes(TAG(at)->order));
  return moved;
}

static const struct parts own = {.reallocate = reallocate};
