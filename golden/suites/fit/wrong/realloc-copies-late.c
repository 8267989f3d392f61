// realloc writes a header on the contents before it moves them
// Diagnosis: realloc-contents
// Shown by: realloc/slide-down
#include "parts.h"

static void* reallocate(struct heap* heap, struct block block, uint32_t size) {
  const struct heap saved = *heap;
  const struct block merged = release(heap, block);
  void* moved = virtual_malloc(heap, size);
  if (moved != NULL) return memmove(moved, payload(heap, block.at), bytes_kept(heap, block, size));
  put(heap, merged.at, block.at - merged.at, 0);
  put(heap, block.at, block.size, 1);
  *heap = saved;
  return NULL;
}

static const struct parts own = {.reallocate = reallocate};
