#pragma once

#include <cstddef>
#include <cstdint>

namespace buddylab::preload {

// A Heap type, chosen when the program starts. `caller` is the code that called the library.
struct Variant {
  const char* name;
  void (*init)(void* heap, std::uint8_t initial_size, std::uint8_t min_size);
  void* (*allocate)(void* heap, std::size_t size, const void* caller);
  bool (*release)(void* heap, void* pointer, const void* caller);
  void* (*reallocate)(void* heap, void* pointer, std::size_t size, const void* caller);
  std::size_t (*usable_size)(void* heap, void* pointer);
  // Only for a variant that reports bugs itself. Lists leaks on `leak_fd`, unless that is -1.
  void (*at_exit)(void* heap, int leak_fd);
};

// Ends the process, with the list of names, if there is no such variant.
const Variant& find_variant(const char* name);

}  // namespace buddylab::preload
