// A right allocator that keeps its bookkeeping in headers, for whichever policy policy.h names.
#include "parts.h"

static const struct parts own = {0};
