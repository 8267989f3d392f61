// A right first-fit allocator.
#define POLICY FIRST_FIT
#include "parts.h"

static const struct parts own = {0};
