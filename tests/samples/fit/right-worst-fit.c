// A right worst-fit allocator.
#define POLICY WORST_FIT
#include "parts.h"

static const struct parts own = {0};
