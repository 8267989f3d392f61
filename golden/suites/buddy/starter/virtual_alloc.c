// TASK.md says what each function must do.
#include "virtual_alloc.h"

#include <stdio.h>
#include <string.h>

#include "virtual_sbrk.h"

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  // Get the arena and your bookkeeping from virtual_sbrk.
  (void)heapstart, (void)initial_size, (void)min_size;
}

void* virtual_malloc(void* heapstart, uint32_t size) {
  // Choose a free block, split it, and mark it as allocated.
  (void)heapstart, (void)size;
  return NULL;
}

int virtual_free(void* heapstart, void* ptr) {
  // Check that a live block starts at ptr, free it, and merge.
  (void)heapstart, (void)ptr;
  return 1;
}

void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  // Find a place of the new size, and keep the contents.
  (void)heapstart, (void)ptr, (void)size;
  return NULL;
}

void virtual_info(void* heapstart) {
  // Print a line for each block.
  (void)heapstart;
}
