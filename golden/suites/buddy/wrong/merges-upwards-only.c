// free merges only with a buddy above the block
// Diagnosis: merging-stops-early
#include "parts.h"

static uint64_t find_buddy(struct heap* heap, uint64_t at) {
  const uint64_t buddy = usual_find_buddy(heap, at);
  return buddy > at ? buddy : NOWHERE;
}

static const struct parts own = {.find_buddy = find_buddy};
