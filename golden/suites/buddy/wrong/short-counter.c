// merging counts smallest blocks in 16 bits, and so stops early in a deep arena
// Diagnosis: narrow-counter
#include "parts.h"

static uint64_t find_buddy(struct heap* heap, uint64_t at) {
  const uint16_t merged = (uint16_t)bytes(TAG(at)->order + 1 - heap->min_size);
  return merged == 0 ? NOWHERE : usual_find_buddy(heap, at);
}

static const struct parts own = {.find_buddy = find_buddy};
