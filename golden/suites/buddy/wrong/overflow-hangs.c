// rounding a size above 2^31 never ends
// Diagnosis: size-overflow
#include "parts.h"

static unsigned order_for(const struct heap* heap, uint32_t size) {
  unsigned order = heap->min_size;
  for (volatile uint32_t block = 1U << order; block < size; block *= 2) order++;
  return order;
}

static const struct parts own = {.order_for = order_for};
