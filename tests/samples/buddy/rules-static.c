// A static variable in a function.
// Diagnosis: rules/globals
#include "parts.h"

static void* allocate(struct heap* heap, uint32_t size) {
  static int calls = 1;  // The fault.
  return usual_allocate(heap, ++calls ? size : 0);
}

static const struct parts own = {.allocate = allocate};
