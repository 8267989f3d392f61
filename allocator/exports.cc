// Compiled once for each variant, which the build names in the two BUDDYLAB_HEAP macros.
#include BUDDYLAB_HEAP_HEADER

#include "allocator/c_api.h"
#include "allocator/virtual_alloc.h"

using Api = buddylab::CApi<buddylab::BUDDYLAB_HEAP>;

void init_allocator(void* heapstart, uint8_t initial_size, uint8_t min_size) {
  Api::init(heapstart, initial_size, min_size);
}

void* virtual_malloc(void* heapstart, uint32_t size) { return Api::malloc(heapstart, size); }

int virtual_free(void* heapstart, void* ptr) { return Api::free(heapstart, ptr); }

void* virtual_realloc(void* heapstart, void* ptr, uint32_t size) {
  return Api::realloc(heapstart, ptr, size);
}

void virtual_info(void* heapstart) { Api::info(heapstart); }
