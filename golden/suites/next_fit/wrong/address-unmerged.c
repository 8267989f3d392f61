// the address moves to the freed block, not to the merged hole
// Diagnosis: next-fit-address
// Shown by: policy/free-that-merges-left
#include "parts.h"

static uint64_t address_after_free(const struct heap* heap, struct block block, struct block hole) {
  (void)hole;
  return usual_address_after_free(heap, block, block);
}

static const struct parts own = {.address_after_free = address_after_free};
