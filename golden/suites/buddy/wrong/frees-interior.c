// free accepts a pointer inside a block
// Diagnosis: free-bad-pointer
#include "parts.h"

static uint64_t find_block(struct heap* heap, const void* ptr) {
  const uint64_t offset = (uintptr_t)ptr - (uintptr_t)usual_payload(heap, 0);
  FOR_EACH_BLOCK(at) {
    if (offset - at < bytes(TAG(at)->order) && TAG(at)->live) return at;
  }
  return NOWHERE;
}

static const struct parts own = {.find_block = find_block};
