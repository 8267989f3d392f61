// a second free of a block returns 0
// Diagnosis: double-free
#include "parts.h"

static uint64_t find_block(struct heap* heap, const void* ptr) {
  FOR_EACH_BLOCK(at) {
    if (usual_payload(heap, at) == ptr) return at;
  }
  return NOWHERE;
}

static const struct parts own = {.find_block = find_block};
