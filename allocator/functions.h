#pragma once

#include <cstdint>

namespace buddylab {

// Pointers to the five functions of virtual_alloc.h, so that an allocator can be chosen at run
// time.
struct Functions {
  void (*init)(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size);
  void* (*malloc)(void* heapstart, std::uint32_t size);
  int (*free)(void* heapstart, void* pointer);
  void* (*realloc)(void* heapstart, void* pointer, std::uint32_t size);
  void (*info)(void* heapstart);
};

}  // namespace buddylab
