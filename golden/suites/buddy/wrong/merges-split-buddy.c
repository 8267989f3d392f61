// free merges with a buddy that only starts with a free block
// Diagnosis: buddy-not-free
#include "parts.h"

static uint64_t find_buddy(struct heap* heap, uint64_t at) {
  const uint64_t buddy = at ^ bytes(TAG(at)->order);
  return TAG(at)->order < heap->initial_size && !TAG(buddy)->live ? buddy : NOWHERE;
}

static const struct parts own = {.find_buddy = find_buddy};
