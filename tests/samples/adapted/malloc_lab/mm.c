#include "mm.h"

#include "list.h"
#include "memlib.h"

static void* extend_heap(int size) { return mem_sbrk(size); }

int mm_init(void) { return start_heap() ? 0 : -1; }
void* mm_malloc(size_t size) { return list_malloc(size); }
void mm_free(void* block) { list_free(block); }
void* mm_realloc(void* block, size_t size) { return list_realloc(block, size); }
