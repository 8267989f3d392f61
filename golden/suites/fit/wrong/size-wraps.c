// adding the header to a huge size wraps round
// Diagnosis: size-overflow
// Shown by: malloc/size-overflow
#include "parts.h"

static uint64_t needed(const struct heap* heap, uint32_t size) {
  const uint32_t needed = usual_needed(heap, size);
  return needed < up(heap, 24) ? up(heap, 24) : needed;
}

static const struct parts own = {.needed = needed};
