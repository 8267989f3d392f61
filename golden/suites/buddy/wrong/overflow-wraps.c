// a size of 2^31 or more is taken for a negative one, and so for a small one
// Diagnosis: size-overflow
#include "parts.h"

static unsigned order_for(const struct heap* heap, uint32_t size) {
  return usual_order_for(heap, (int32_t)size < 0 ? 1 : size);
}

static const struct parts own = {.order_for = order_for};
