// sizes are printed through a 16-bit variable
// Diagnosis: narrow-counter
#include "parts.h"

static void print(struct tag tag) {
  const uint16_t size = (uint16_t)bytes(tag.order);
  printf("%s %d\n", tag.live ? "allocated" : "free", size);
}

static const struct parts own = {.print = print};
