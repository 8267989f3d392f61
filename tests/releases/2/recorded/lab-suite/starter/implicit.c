/* An allocator that finds its free blocks by walking the headers of all of them. See TASK.md. */
#include "allocator.h"
#include "debug_break.h"

bool myinit(void* start, size_t size) {
  (void)start, (void)size;
  return false;
}

void* mymalloc(size_t size) {
  (void)size;
  return NULL;
}

void myfree(void* block) { (void)block; }

void* myrealloc(void* block, size_t size) {
  (void)block, (void)size;
  return NULL;
}

bool validate_heap(void) { return true; }
