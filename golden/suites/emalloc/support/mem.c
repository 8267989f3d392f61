/* Hands each call to the part of the allocator that serves its size. */
#include "mem.h"

#include "mem_internals.h"

MemArena arena;

void* emalloc(unsigned long size) {
  if (size == 0) return NULL;
  if (size <= SMALLALLOC) return emalloc_small(size);
  return size < LARGEALLOC ? emalloc_medium(size) : emalloc_large(size);
}

void efree(void* ptr) {
  const Alloc block = mark_check_and_get_alloc(ptr);
  if (block.kind == SMALL_KIND) efree_small(block);
  if (block.kind == MEDIUM_KIND) efree_medium(block);
  if (block.kind == LARGE_KIND) efree_large(block);
}
