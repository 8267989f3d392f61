// Scratch space from alloca.
// Diagnosis: rules/stack
#include <alloca.h>

#include "parts.h"

static void print(struct tag tag) {
  struct tag* kept = alloca(sizeof tag);  // The fault.
  *kept = tag;
  usual_print(*kept);
}

static const struct parts own = {.print = print};
