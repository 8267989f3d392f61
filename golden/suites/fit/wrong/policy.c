// malloc follows another policy
// Diagnosis: wrong-policy
// Shown by: policy/worked-example
#include "parts.h"

static int beats(const struct heap* heap, struct block hole, struct block lower) {
  return beats_under((POLICY + 1) % 4, heap->address, hole, lower);
}

static const struct parts own = {.beats = beats};
