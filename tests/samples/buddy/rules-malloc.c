// Scratch space from the C library.
// Diagnosis: rules/allocation
#include <stdlib.h>

#include "parts.h"

static void print(struct tag tag) {
  struct tag* kept = malloc(sizeof tag);  // The fault.
  *kept = tag;
  usual_print(*kept);
  free(kept);
}

static const struct parts own = {.print = print};
