// order 0 is taken to mean "no block"
// Diagnosis: min-size-zero
#include "parts.h"

static uint64_t find_hole(struct heap* heap, unsigned order) {
  return order == 0 ? NOWHERE : usual_find_hole(heap, order);
}

static const struct parts own = {.find_hole = find_hole};
