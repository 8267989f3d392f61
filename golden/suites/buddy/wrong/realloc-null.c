// realloc(NULL, n) fails
// Diagnosis: realloc-null
#include "parts.h"

static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  return ptr == NULL ? NULL : usual_reallocate(heap, ptr, size);
}

static const struct parts own = {.reallocate = reallocate};
