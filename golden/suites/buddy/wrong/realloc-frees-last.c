// realloc allocates the new block before it frees the old
// Diagnosis: realloc-frees-late
#include "parts.h"

static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  const uint64_t at = usual_find_block(heap, ptr);
  char* moved = at == NOWHERE ? NULL : usual_allocate(heap, size);
  if (moved == NULL) return usual_reallocate(heap, ptr, size);
  usual_copy(moved, ptr, bytes(TAG(at)->order), size);
  merge(heap, at);
  return moved;
}

static const struct parts own = {.reallocate = reallocate};
