// free does not merge with a hole below
// Diagnosis: no-merge
// Shown by: free/merge-with-left
#include "parts.h"

static int joins(struct block block, struct block hole) { return hole.at == block.at + block.size; }

static const struct parts own = {.joins = joins};
