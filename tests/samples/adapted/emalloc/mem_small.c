/* Small requests each get a chunk, from a stack of the free ones. */
#include "mem_internals.h"

void* emalloc_small(unsigned long size) {
  (void)size;
  if (arena.chunkpool == NULL) {
    const unsigned long pool_size = mem_realloc_small();
    char* const pool = arena.chunkpool;
    for (unsigned long at = 0; at + CHUNKSIZE < pool_size; at += CHUNKSIZE)
      *(void**)(pool + at) = pool + at + CHUNKSIZE;
  }
  void** const chunk = (void**)arena.chunkpool;
  arena.chunkpool = *chunk;
  return mark_memarea_and_get_user_ptr((void*)chunk, CHUNKSIZE, SMALL_KIND);
}

void efree_small(Alloc block) {
  *(void**)block.ptr = arena.chunkpool;
  arena.chunkpool = block.ptr;
}
