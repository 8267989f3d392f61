// a hole of exactly the right size is passed over
// Diagnosis: exact-fit
// Shown by: malloc/whole-arena
#include "parts.h"

static int fits(const struct heap* heap, struct block hole, uint64_t needed) {
  (void)heap;
  return hole.size > needed;
}

static const struct parts own = {.fits = fits};
