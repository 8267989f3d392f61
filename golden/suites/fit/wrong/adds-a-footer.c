// a used block takes room for a footer as well
// Diagnosis: wrong-block-size
// Shown by: malloc/header
#include "parts.h"

static uint64_t needed(const struct heap* heap, uint32_t size) {
  return up(heap, size) + 2 * up(heap, 8);
}

static const struct parts own = {.needed = needed};
