#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "allocator/c_api.h"
#include "allocator/functions.h"
#include "allocator/heap.h"

namespace buddylab {

// One of the built-in allocators with its type erased, so that it can be chosen at run time.
struct Variant {
  std::string_view name;   // As it is written on the command line.
  std::string_view rules;  // The name of the model whose placement it follows, or empty.

  Functions functions;

  // The members of Heap, which heap.h describes. `caller` is the return address of the code that
  // made the request, or nullptr. Only a variant that reports call sites has a use for it.
  void* (*allocate)(void* heapstart, std::size_t size, const void* caller);
  bool (*release)(void* heapstart, void* pointer, const void* caller);
  void* (*reallocate)(void* heapstart, void* pointer, std::size_t size, const void* caller);
  std::size_t (*usable_size)(void* heapstart, void* pointer);
  void (*walk)(void* heapstart, void (*visit)(void* context, const Block& block), void* context);
  bool (*check)(void* heapstart);

  // Every block, in address order. Nothing else here allocates or needs the C++ runtime.
  std::vector<Block> blocks(void* heapstart) const {
    std::vector<Block> all;
    const auto append = [](void* list, const Block& block) {
      static_cast<std::vector<Block>*>(list)->push_back(block);
    };
    walk(heapstart, append, &all);
    return all;
  }
};

// The five functions of H: those of CApi, unless H is written in C and names its own in kFunctions.
template <Heap H>
constexpr Functions functions_of() {
  if constexpr (requires { H::kFunctions; }) {
    return H::kFunctions;
  } else {
    return {CApi<H>::init, CApi<H>::malloc, CApi<H>::free, CApi<H>::realloc, CApi<H>::info};
  }
}

// The members of H as plain functions, with the signatures that a Variant has.
template <Heap H>
struct HeapMembers {
  static void* allocate(void* heapstart, std::size_t size, const void* /*caller*/) {
    return H(heapstart).allocate(size);
  }
  static bool release(void* heapstart, void* pointer, const void* /*caller*/) {
    return H(heapstart).release(pointer);
  }
  static void* reallocate(void* heapstart, void* pointer, std::size_t size,
                          const void* /*caller*/) {
    return H(heapstart).reallocate(pointer, size);
  }
  static std::size_t usable_size(void* heapstart, void* pointer) {
    return H(heapstart).usable_size(pointer);
  }
  static void walk(void* heapstart, void (*visit)(void*, const Block&), void* context) {
    H(heapstart).walk([&](const Block& block) { visit(context, block); });
  }
  static bool check(void* heapstart) { return H(heapstart).check(); }
};

template <Heap H>
constexpr Variant make_variant(std::string_view name, std::string_view rules = {}) {
  return {
      .name = name,
      .rules = rules,
      .functions = functions_of<H>(),
      .allocate = HeapMembers<H>::allocate,
      .release = HeapMembers<H>::release,
      .reallocate = HeapMembers<H>::reallocate,
      .usable_size = HeapMembers<H>::usable_size,
      .walk = HeapMembers<H>::walk,
      .check = HeapMembers<H>::check,
  };
}

}  // namespace buddylab
