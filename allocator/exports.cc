// Defines the five C functions for one variant. variants.bzl compiles this file once for each, with
// BUDDYLAB_HEAP set to the variant's Heap type and BUDDYLAB_HEAP_HEADER to the header that has it.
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
