// free believes the bytes before any pointer into the arena
// Diagnosis: free-bad-pointer
// Shown by: free/inside-a-block
#include "parts.h"

static struct block find(struct heap* heap, const void* ptr) {
  const uint64_t at = (uintptr_t)ptr - (uintptr_t)payload(heap, 0);
  const struct block block = block_at(heap, at);
  return block.used ? block : (struct block){.at = NOWHERE};
}

static const struct parts own = {.find = find};
