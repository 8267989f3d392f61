// malloc splits the leftmost block that fits, not the smallest
// Diagnosis: not-smallest-block
#include "parts.h"

static uint64_t find_hole(struct heap* heap, unsigned order) {
  FOR_EACH_BLOCK(at) {
    if (!TAG(at)->live && TAG(at)->order >= order) return at;
  }
  return NOWHERE;
}

static const struct parts own = {.find_hole = find_hole};
