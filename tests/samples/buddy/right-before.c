// Bookkeeping before the arena.
#include "parts.h"

static const struct parts own = {0};
