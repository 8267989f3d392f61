// A right best-fit allocator.
#define POLICY BEST_FIT
#include "parts.h"

static const struct parts own = {0};
