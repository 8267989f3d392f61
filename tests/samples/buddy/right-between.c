// A tag between the blocks, in front of each. A large block covers the places of smaller ones.
#include "parts.h"

static struct tag* tag(struct heap* heap, uint64_t at) {
  return (struct tag*)((char*)(heap + 1) + (at >> heap->min_size) * sizeof(struct tag) + at);
}

static char* payload(struct heap* heap, uint64_t at) { return (char*)(tag(heap, at) + 1); }

static const struct parts own = {.tag = tag, .payload = payload};
