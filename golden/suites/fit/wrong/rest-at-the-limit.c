// a rest of exactly up(24) bytes is given to the caller
// Diagnosis: remainder
// Shown by: malloc/rest-stays-free
#include "parts.h"

static int splits(const struct heap* heap, uint64_t rest) { return rest > up(heap, 24); }

static const struct parts own = {.splits = splits};
