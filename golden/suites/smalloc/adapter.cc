#include "adapter.h"

#include "smalloc.h"

void* adapter_malloc(size_t size) { return smalloc(size); }
void adapter_free(void* block) { sfree(block); }
void* adapter_realloc(void* block, size_t size) { return srealloc(block, size); }
size_t adapter_header() { return _size_meta_data(); }
