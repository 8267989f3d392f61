// a small request gets a block of under 24 bytes
// Diagnosis: wrong-block-size
// Shown by: malloc/smallest-block
#include "parts.h"

static uint64_t needed(const struct heap* heap, uint32_t size) {
  return up(heap, size) + up(heap, 8);
}

static const struct parts own = {.needed = needed};
