// The walk over the blocks reads one byte past the break.
// Diagnosis: outside-heap
#include "parts.h"

static int release(struct heap* heap, void* ptr) {
  const volatile char* end = virtual_sbrk(0);
  const char last = *end;  // The fault.
  return usual_release(heap, ptr) * (1 + (last & 1));
}

static const struct parts own = {.release = release};
