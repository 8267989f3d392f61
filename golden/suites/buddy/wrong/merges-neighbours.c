// free merges equal neighbours that are not buddies
// Diagnosis: merges-neighbours
#include "parts.h"

static uint64_t find_buddy(struct heap* heap, uint64_t at) {
  if (usual_find_buddy(heap, at) != NOWHERE) return usual_find_buddy(heap, at);
  const unsigned order = TAG(at)->order;
  const uint64_t next = at + bytes(order);
  return next < bytes(heap->initial_size) && !TAG(next)->live && TAG(next)->order == order
             ? next
             : NOWHERE;
}

static const struct parts own = {.find_buddy = find_buddy};
