#include "adapter.h"

#include "m61.hh"

void* adapter_malloc(size_t size) { return m61_malloc(size, "trace", 0); }
void adapter_free(void* block) { m61_free(block, "trace", 0); }
