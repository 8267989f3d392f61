// malloc(0) allocates a block
// Diagnosis: malloc-zero
#include "parts.h"

static void* allocate(struct heap* heap, uint32_t size) {
  return usual_allocate(heap, size == 0 ? 1 : size);
}

static const struct parts own = {.allocate = allocate};
