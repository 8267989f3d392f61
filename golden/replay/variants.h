#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "allocator/functions.h"
#include "allocator/heap.h"


namespace buddylab {

// One of the built-in allocators.
struct Variant {
  std::string_view name;
  std::string_view rules;  // The model that it follows, if any.
  Functions functions;
  std::vector<Block> (*blocks)(void* heapstart);
};

std::span<const Variant> variants();
std::vector<std::string> variant_names();
// Throws InputError if there is none.
const Variant& find_variant(std::string_view name);

}  // namespace buddylab
