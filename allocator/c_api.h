#pragma once

#include <cinttypes>
#include <cstdint>
#include <cstdio>

#include "allocator/heap.h"

namespace buddylab {

// The five functions of virtual_alloc.h, for any Heap. Null pointers and requests for 0 bytes are
// handled here, so that every variant treats them alike.
template <Heap H>
struct CApi {
  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
    H::init(heapstart, initial_size, min_size);
  }

  [[gnu::flatten]] static void* malloc(void* heapstart, std::uint32_t size) {
    return size == 0 ? nullptr : H(heapstart).allocate(size);
  }

  [[gnu::flatten]] static int free(void* heapstart, void* pointer) {
    return pointer != nullptr && H(heapstart).release(pointer) ? 0 : 1;
  }

  static void* realloc(void* heapstart, void* pointer, std::uint32_t size) {
    if (pointer == nullptr) return malloc(heapstart, size);
    if (size != 0) return H(heapstart).reallocate(pointer, size);
    free(heapstart, pointer);
    return nullptr;
  }

  static void info(void* heapstart) {
    H(heapstart).walk([](const Block& block) {
      std::printf("%s %" PRIu64 "\n", block.allocated ? "allocated" : "free", block.size);
    });
  }
};

}  // namespace buddylab
