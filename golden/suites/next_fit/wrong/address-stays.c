// free never moves the address
// Diagnosis: next-fit-address
// Shown by: policy/free-of-the-last-block
#include "parts.h"

static uint64_t address_after_free(const struct heap* heap, struct block block, struct block hole) {
  (void)block;
  (void)hole;
  return heap->address;
}

static const struct parts own = {.address_after_free = address_after_free};
