#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "allocator/heap.h"

namespace buddylab::testing {

// A variant with its type erased, so that the suite is compiled once. Every function takes
// heapstart first; the middle three are those of CApi.
struct Variant {
  std::string_view name;
  std::string_view rules;

  void (*init)(void*, std::uint8_t, std::uint8_t);
  void* (*malloc)(void*, std::uint32_t);
  int (*free)(void*, void*);
  void* (*realloc)(void*, void*, std::uint32_t);

  void* (*allocate)(void*, std::size_t);
  void* (*reallocate)(void*, void*, std::size_t);
  std::size_t (*usable_size)(void*, void*);
  std::vector<Block> (*blocks)(void*);
  bool (*check)(void*);
};

std::vector<Variant> all_variants();
std::vector<Variant> variants_following(std::string_view rules);
Variant variant_named(std::string_view name);

}  // namespace buddylab::testing
