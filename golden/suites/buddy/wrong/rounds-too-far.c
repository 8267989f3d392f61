// a size that is a power of two is rounded up to the next
// Diagnosis: wrong-block-size
#include "parts.h"

static unsigned order_for(const struct heap* heap, uint32_t size) {
  unsigned order = heap->min_size;
  while (bytes(order) <= size) order++;
  return order;
}

static const struct parts own = {.order_for = order_for};
