// realloc(p, 0) does not free the block
// Diagnosis: realloc-zero
#include "parts.h"

static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  return size == 0 ? NULL : usual_reallocate(heap, ptr, size);
}

static const struct parts own = {.reallocate = reallocate};
