/* The part of the allocator for small requests. See TASK.md. */
#include "mem_internals.h"

void* emalloc_small(unsigned long size) {
  (void)size;
  return NULL;
}

void efree_small(Alloc block) { (void)block; }
