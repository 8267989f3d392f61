#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>

namespace buddylab {

// One whole block, including any header. Its offset is counted from the start of the arena.
struct Block {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
  bool allocated = false;

  friend bool operator==(const Block&, const Block&) = default;
};

// What every variant offers in C++. A Heap object is only a handle, made from `heapstart`: all
// state is in the heap itself, and all memory comes from virtual_sbrk. The contract is that of
// virtual_alloc.h, except that the rules for null pointers and 0 bytes are left to CApi.
template <class H>
concept Heap = std::constructible_from<H, void*> &&
               requires(H heap, const H view, void* pointer, std::size_t size, std::uint8_t order,
                        void (*visit)(const Block&)) {
                 // Lays out a heap at `pointer`, given initial_size and min_size. If that is
                 // impossible, it makes a heap that refuses every request.
                 H::init(pointer, order, order);
                 // malloc, free and realloc. They change nothing when they fail, and any pointer is
                 // safe to pass.
                 { heap.allocate(size) } -> std::same_as<void*>;
                 { heap.release(pointer) } -> std::same_as<bool>;
                 { heap.reallocate(pointer, size) } -> std::same_as<void*>;
                 // The bytes that the caller may use; 0 unless a live block starts at `pointer`.
                 { view.usable_size(pointer) } -> std::same_as<std::size_t>;
                 // Calls `visit`, which may be any callable, for each block in address order.
                 view.walk(visit);
                 // Whether the heap's bookkeeping is consistent.
                 { view.check() } -> std::same_as<bool>;
               };

}  // namespace buddylab
