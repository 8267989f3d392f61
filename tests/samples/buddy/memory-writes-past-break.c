// Bookkeeping is kept past the break.
// Diagnosis: outside-heap
#include "parts.h"

static void* allocate(struct heap* heap, uint32_t size) {
  uint8_t* last_size = virtual_sbrk(0);
  *last_size = (uint8_t)size;  // The fault.
  return usual_allocate(heap, size);
}

static const struct parts own = {.allocate = allocate};
