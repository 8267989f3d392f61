// the search does not wrap round to the start
// Diagnosis: no-wrap
// Shown by: policy/wrap
#include "parts.h"

static int fits(const struct heap* heap, struct block hole, uint64_t needed) {
  return hole.at >= heap->address && hole.size >= needed;
}

static const struct parts own = {.fits = fits};
