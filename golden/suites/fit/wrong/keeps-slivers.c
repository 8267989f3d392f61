// a rest of under up(24) bytes stays free
// Diagnosis: remainder
// Shown by: malloc/rest-too-small
#include "parts.h"

static int splits(const struct heap* heap, uint64_t rest) { return rest >= up(heap, 8); }

static const struct parts own = {.splits = splits};
