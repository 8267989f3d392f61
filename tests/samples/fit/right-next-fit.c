// A right next-fit allocator.
#define POLICY NEXT_FIT
#include "parts.h"

static const struct parts own = {0};
