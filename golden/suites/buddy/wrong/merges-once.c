// free merges only once
// Diagnosis: merging-stops-early
#include "parts.h"

static int release(struct heap* heap, void* ptr) {
  const uint64_t at = usual_find_block(heap, ptr);
  if (at == NOWHERE) return 1;
  const uint64_t buddy = usual_find_buddy(heap, at);
  TAG(at)->live = 0;
  if (buddy != NOWHERE) TAG(buddy < at ? buddy : at)->order++;
  return 0;
}

static const struct parts own = {.release = release};
