// A variable-length array.
// Diagnosis: rules/stack
#include "parts.h"

static void print(struct tag tag) {
  struct tag tags[tag.order + 1];  // The fault.
  tags[0] = tag;
  usual_print(tags[0]);
}

static const struct parts own = {.print = print};
