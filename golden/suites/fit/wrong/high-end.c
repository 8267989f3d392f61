// a block is cut from the high end of its hole
// Diagnosis: cuts-high-end
// Shown by: malloc/header
#include "parts.h"

static uint64_t cut(struct heap* heap, struct block hole, uint64_t size) {
  const uint64_t rest = hole.size - size;
  put(heap, hole.at, rest, 0);
  put(heap, hole.at + rest, size, 1);
  return hole.at + rest;
}

static const struct parts own = {.cut = cut};
