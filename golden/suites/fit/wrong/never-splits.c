// the caller always gets the whole hole
// Diagnosis: remainder
// Shown by: malloc/header
#include "parts.h"

static int splits(const struct heap* heap, uint64_t rest) {
  (void)heap;
  (void)rest;
  return 0;
}

static const struct parts own = {.splits = splits};
