#include "adapter.h"

#include "allocator.h"

bool adapter_init(void* start, size_t size) { return myinit(start, size); }
void* adapter_malloc(size_t size) { return mymalloc(size); }
void adapter_free(void* block) { myfree(block); }
void* adapter_realloc(void* block, size_t size) { return myrealloc(block, size); }
bool adapter_check(void) { return validate_heap(); }
