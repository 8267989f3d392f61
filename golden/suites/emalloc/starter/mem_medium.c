/* The part of the allocator for medium requests. See TASK.md. */
#include "mem_internals.h"

void* emalloc_medium(unsigned long size) {
  (void)size;
  return NULL;
}

void efree_medium(Alloc block) { (void)block; }
