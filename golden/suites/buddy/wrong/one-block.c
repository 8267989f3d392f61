// an arena that cannot be split is taken to be full
// Diagnosis: one-block-arena
#include "parts.h"

static uint64_t find_hole(struct heap* heap, unsigned order) {
  return heap->initial_size <= heap->min_size ? NOWHERE : usual_find_hole(heap, order);
}

static const struct parts own = {.find_hole = find_hole};
