// A global variable.
// Diagnosis: rules/globals
#include "parts.h"

int calls;  // The fault.

static void* allocate(struct heap* heap, uint32_t size) {
  calls++;
  return usual_allocate(heap, size);
}

static const struct parts own = {.allocate = allocate};
