// the bookkeeping overlaps the first block
// Diagnosis: bookkeeping-in-block
#include "parts.h"

static char* payload(struct heap* heap, uint64_t at) {
  return usual_payload(heap, at) - sizeof(struct tag);
}

static const struct parts own = {.payload = payload};
