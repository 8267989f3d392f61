// virtual_info prints its own words
// Diagnosis: info-format
#include "parts.h"

static void print(struct tag tag) {
  printf("%s: %" PRIu64 "\n", tag.live ? "Used" : "Free", bytes(tag.order));
}

static const struct parts own = {.print = print};
