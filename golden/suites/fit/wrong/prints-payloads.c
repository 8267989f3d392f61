// info leaves the header out of the sizes
// Diagnosis: info-sizes
// Shown by: malloc/fresh-arena
#include "parts.h"

static void print(const struct heap* heap, struct block block) {
  block.size -= up(heap, 8);
  usual_print(heap, block);
}

static const struct parts own = {.print = print};
