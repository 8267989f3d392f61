// Calls the student's functions, and supplies those of memlib.h on the grader's heap.
#include "adapter.h"

#include "memlib.h"
#include "mm.h"

static char* heap_start;

// The course's driver has this, and some heap checkers read it.
__attribute__((weak)) int verbose;

bool adapter_init(void* start, size_t size) {
  (void)size;
  heap_start = start;
#ifdef MM_NEW_EDITION
  return mm_init();
#elif defined(MM_RANGE_EDITION)
  return mm_init(NULL) >= 0;
#else
  return mm_init() >= 0;
#endif
}

void* adapter_malloc(size_t size) { return mm_malloc(size); }
void adapter_free(void* block) { mm_free(block); }
void* adapter_realloc(void* block, size_t size) { return mm_realloc(block, size); }

void* mem_sbrk(mem_increment increment) {
  return increment < 0 ? (void*)-1 : adapter_sbrk(increment);
}
void* mem_heap_lo(void) { return heap_start; }
void* mem_heap_hi(void) { return (char*)adapter_sbrk(0) - 1; }
size_t mem_heapsize(void) { return (size_t)((char*)adapter_sbrk(0) - heap_start); }
size_t mem_pagesize(void) { return 4096; }
void* mem_memcpy(void* to, const void* from, size_t size) {
  return adapter_memmove(to, from, size);
}
void* mem_memset(void* to, int byte, size_t size) { return adapter_memset(to, byte, size); }

// Some solutions call these two themselves, at the start of mm_init.
void mem_reset_brk(void) { adapter_sbrk(-(intptr_t)mem_heapsize()); }
void mem_init(void) { mem_reset_brk(); }
void mem_deinit(void) {}

void* mm_sbrk(intptr_t increment) { return increment < 0 ? (void*)-1 : adapter_sbrk(increment); }
void* mm_heap_lo(void) { return mem_heap_lo(); }
void* mm_heap_hi(void) { return mem_heap_hi(); }
size_t mm_heapsize(void) { return mem_heapsize(); }
size_t mm_pagesize(void) { return mem_pagesize(); }
void* mm_memcpy(void* to, const void* from, size_t size) { return mem_memcpy(to, from, size); }
void* mm_memset(void* to, int byte, size_t size) { return mem_memset(to, byte, size); }
