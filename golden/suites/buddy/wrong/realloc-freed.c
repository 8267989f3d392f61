// realloc accepts a pointer that is not live
// Diagnosis: realloc-bad-pointer
#include "parts.h"

static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  return usual_reallocate(heap, usual_find_block(heap, ptr) == NOWHERE ? NULL : ptr, size);
}

static const struct parts own = {.reallocate = reallocate};
