// malloc takes the highest of equal holes
// Diagnosis: not-lowest-address
#include "parts.h"

static uint64_t find_hole(struct heap* heap, unsigned order) {
  uint64_t best = usual_find_hole(heap, order);
  FOR_EACH_BLOCK(at) {
    if (best != NOWHERE && !TAG(at)->live && TAG(at)->order == TAG(best)->order) best = at;
  }
  return best;
}

static const struct parts own = {.find_hole = find_hole};
