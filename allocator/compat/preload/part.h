#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/break.h"
#include "allocator/heap.h"
#include "allocator/sparse_set.h"
#include "allocator/variant.h"

namespace buddylab::preload {

inline constexpr std::size_t kAlignment = 16;

// One heap of a variant, with its break. It reserves one range of address space, and lives at the
// start of it:
//
//   Part | the set of shifted pointers | the variant's heap | break | unused
//
// The variants align blocks to 16 bytes. For a larger alignment, a larger block is allocated, and
// the pointer is moved up inside it. Such a pointer is called "shifted".
class Part {
 public:
  // The address space that a part takes, if its arena has 2^order bytes.
  static std::size_t space_for(unsigned order);
  // Returns nullptr if the system refuses the space.
  static Part* make(const Variant& variant, unsigned order);

  // These work as Heap's do. reallocate() must not be given a shifted pointer.
  void* allocate(std::size_t size, std::size_t alignment, const void* caller);
  void* reallocate(void* pointer, std::size_t size, const void* caller);
  bool release(void* pointer, const void* caller);
  std::size_t usable_size(void* pointer) const;

  bool is_shifted(const void* pointer) const;
  bool is_empty() const { return live_blocks_ == 0; }
  void* heapstart() const { return heap_; }

  // Calls visit(start, usable size) for each live block.
  template <class Visit>
  void for_each_block(Visit visit) const {
    auto take = [&](const Block& block) {
      std::byte* const start = origin_ + block.offset;
      if (block.allocated) visit(start, variant_.usable_size(heap_, start));
    };
    variant_.walk(
        heap_,
        [](void* taker, const Block& block) { (*static_cast<decltype(take)*>(taker))(block); },
        &take);
  }

  // The virtual_sbrk of the variant's heap.
  void* sbrk(std::int32_t increment);

 private:
  Part(const Variant& variant, unsigned order);

  // The number that stands for `pointer` in the set of shifted pointers.
  std::uint64_t index(const void* pointer) const {
    return (address_of(pointer) - address_of(this)) / kAlignment;
  }
  // The start of the block of a shifted pointer. Any other pointer is returned as it is.
  void* block_of(void* pointer) const;

  const Variant& variant_;
  std::size_t space_;
  SparseSet shifted_;
  std::byte* heap_;
  std::byte* break_;
  std::byte* origin_ = nullptr;  // The pointer that the variant returns for a block at offset 0.
  std::size_t live_blocks_ = 0;
  // Of large blocks that were freed, and whose pages were not given back.
  std::size_t kept_bytes_ = 0;
};

}  // namespace buddylab::preload
