// free does not merge with a hole above
// Diagnosis: no-merge
// Shown by: free/merge-with-right
#include "parts.h"

static int joins(struct block block, struct block hole) { return hole.at + hole.size == block.at; }

static const struct parts own = {.joins = joins};
