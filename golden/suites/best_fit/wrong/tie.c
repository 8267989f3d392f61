// of equal holes, the highest is taken
// Diagnosis: not-lowest-address
// Shown by: policy/tie
#include "parts.h"

static int beats(const struct heap* heap, struct block hole, struct block lower) {
  (void)heap;
  return hole.size <= lower.size;
}

static const struct parts own = {.beats = beats};
