/* Each large request has a mapping of its own. */
#include <sys/mman.h>

#include "mem_internals.h"

void* emalloc_large(unsigned long size) {
  const unsigned long with_marks = size + 32;
  void* const start =
      mmap(NULL, with_marks, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return start == MAP_FAILED ? NULL : mark_memarea_and_get_user_ptr(start, with_marks, LARGE_KIND);
}

void efree_large(Alloc block) { munmap(block.ptr, block.size); }
