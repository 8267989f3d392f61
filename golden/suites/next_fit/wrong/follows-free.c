// every free moves the address to its hole
// Diagnosis: next-fit-address
// Shown by: policy/free-elsewhere
#include "parts.h"

static uint64_t address_after_free(const struct heap* heap, struct block block, struct block hole) {
  (void)block;
  (void)heap;
  return hole.at;
}

static const struct parts own = {.address_after_free = address_after_free};
