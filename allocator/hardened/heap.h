#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/hardened/arena.h"

namespace buddylab::hardened {

// The hardened allocator over virtual_sbrk. Arena states the contract of each call.
//
// A caller of the five functions writes to its blocks directly, so at first only the bookkeeping is
// protected. Calling guard(), read() or write() on a block protects its payload too, and from then
// on only write() may change it.
//
// The arena is 2^initial_size bytes, rounded up to a multiple of 80. Payloads lie at multiples of
// 80 from `heapstart`, whatever min_size is.
class Heap : public Arena {
 public:
  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size);

  explicit Heap(void* heapstart);

  void* allocate(std::size_t size) const { return size > limit_ ? nullptr : Arena::allocate(size); }
  void* reallocate(void* pointer, std::size_t size) const {
    return size > limit_ ? nullptr : Arena::reallocate(pointer, size);
  }
  std::size_t usable_size(const void* pointer) const { return size_of(pointer); }

 private:
  struct Extent;

  static Extent find_extent(void* heapstart);
  Heap(void* heapstart, const Extent& extent);

  std::size_t limit_;  // The largest request, which is 2^initial_size.
};

static_assert(buddylab::Heap<Heap>);

}  // namespace buddylab::hardened
