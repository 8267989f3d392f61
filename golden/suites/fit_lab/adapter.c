// Calls the student's functions, and supplies those of my_mmap.h on the grader's heap.
#include "adapter.h"

#include "mem_alloc.h"
#include "my_mmap.h"

static void* pool;  // NULL once it has been given out.

bool adapter_init(void* start, size_t size) {
  (void)size;
  pool = start;
  memory_init();
  return true;
}

void* adapter_malloc(size_t size) { return memory_alloc(size); }
void adapter_free(void* block) { memory_free(block); }

void* my_mmap(size_t size) {
  (void)size;
  void* const given = pool;
  pool = NULL;
  return given;
}

int my_munmap(void* start, size_t size) {
  (void)start, (void)size;
  return 0;
}
