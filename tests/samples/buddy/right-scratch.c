// realloc borrows scratch space for the contents, and fails cleanly if it is refused.
#include "parts.h"

static void* reallocate(struct heap* heap, void* ptr, uint32_t size) {
  const uint64_t at = usual_find_block(heap, ptr);
  if (at == NOWHERE || size == 0) return usual_reallocate(heap, ptr, size);
  const int32_t kept = (int32_t)(size < bytes(TAG(at)->order) ? size : bytes(TAG(at)->order));
  char* scratch = virtual_sbrk(kept);
  if (scratch == (void*)-1) return NULL;
  memcpy(scratch, ptr, kept);
  char* moved = usual_reallocate(heap, ptr, size);
  if (moved != NULL) memcpy(moved, scratch, kept);
  virtual_sbrk(-kept);
  return moved;
}

static const struct parts own = {.reallocate = reallocate};
