// Scratch space is expected to be zero each time it is borrowed.
// Diagnosis: uninitialised
#include "parts.h"

static int release(struct heap* heap, void* ptr) {
  uint8_t* failures = virtual_sbrk(1);
  if (failures == (void*)-1) return 1;
  *failures += usual_release(heap, ptr);
  int status = 0;
  if (*failures > 0) status = 1;  // The fault.
  virtual_sbrk(-1);
  return status;
}

static const struct parts own = {.release = release};
