// realloc allocates before it frees
// Diagnosis: realloc-frees-late
// Shown by: realloc/fits-once-freed
#include "parts.h"

static void* reallocate(struct heap* heap, struct block block, uint32_t size) {
  void* moved = virtual_malloc(heap, size);
  if (moved == NULL) return NULL;
  memcpy(moved, payload(heap, block.at), bytes_kept(heap, block, size));
  release(heap, block);
  return moved;
}

static const struct parts own = {.reallocate = reallocate};
