#include "adapter.h"

#include "mem.h"

void* adapter_malloc(size_t size) { return emalloc(size); }
void adapter_free(void* block) { efree(block); }
