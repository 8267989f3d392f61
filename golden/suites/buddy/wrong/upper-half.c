// malloc keeps the upper half when it splits
// Diagnosis: keeps-upper-half
#include "parts.h"

static void* allocate(struct heap* heap, uint32_t size) {
  const unsigned order = usual_order_for(heap, size);
  const uint64_t hole = usual_find_hole(heap, order);
  if (size == 0 || hole == NOWHERE) return NULL;
  return carve(heap, hole, hole + bytes(TAG(hole)->order) - bytes(order), order);
}

static const struct parts own = {.allocate = allocate};
