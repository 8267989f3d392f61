/* Your allocator. TASK.md says what each function must do. */
#include "mem_alloc.h"

#include "mem_alloc_types.h"
#include "my_mmap.h"

static char* heap_start;

void memory_init(void) {
  atexit(run_at_exit);
  heap_start = my_mmap(MEM_POOL_SIZE);
}

void* memory_alloc(size_t size) {
  (void)size;
  return NULL;
}

void memory_free(void* block) { (void)block; }

size_t memory_get_allocated_block_size(void* block) {
  (void)block;
  return 0;
}

void print_mem_state(void) {}

void run_at_exit(void) {}

void print_alloc_info(void* block, int size) {
  fprintf(stderr, "ALLOC at : %td (%d byte(s))\n", (char*)block - heap_start, size);
}

void print_free_info(void* block) {
  fprintf(stderr, "FREE  at : %td \n", (char*)block - heap_start);
}

void print_alloc_error(int size) {
  fprintf(stderr, "ALLOC error : can't allocate %d bytes\n", size);
}
