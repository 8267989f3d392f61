#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "allocator/compat/preload/mapping.h"
#include "allocator/compat/preload/part.h"
#include "allocator/variant.h"

namespace buddylab::preload {

// The address space in which the program's blocks lie.
//
// Each huge block has a Mapping to itself. The others usually lie in one Part, which has the whole
// arena. Under a limit such as `ulimit -v`, that would leave the program too little for its stacks
// and its own mappings. The arena is then "divided" into small parts, which are reserved as they
// are needed and given back when they are empty.
class Space {
 public:
  // Its parts may have 2^order bytes in all, and its mappings as many again.
  Space(const Variant& variant, unsigned order);

  // `alignment` is a power of two, and at least kAlignment.
  void* allocate(std::size_t size, std::size_t alignment, const void* caller);
  bool release(void* pointer, const void* caller);
  std::size_t usable_size(void* pointer);
  // Resizes a block within its part, as the variant does, or by resizing its own mapping. Returns
  // nullptr if that cannot be done, though there may be room elsewhere.
  void* reallocate(void* pointer, std::size_t size, const void* caller);

  bool is_divided() const { return part_order_ < order_; }
  // Whether a block of this size gets a mapping to itself.
  bool is_huge(std::size_t size) const {
    return size >= kHugeBlock || (is_divided() && size >= (std::size_t{1} << part_order_) / 2);
  }
  // Whether `pointer` is for the variant to judge: it is not shifted, and has no mapping to itself.
  bool is_plain(void* pointer);
  // Only for the debugging variant: whether this is a block whose guard bytes have been
  // overwritten.
  bool is_overrun(void* pointer);

  std::span<Part* const> parts() const { return std::span(parts_).first(part_count_); }
  std::span<const Mapping> mappings() const { return std::span(mappings_).first(mapping_count_); }

 private:
  // A part takes between 1/64 and 1/32 of the address space that is free at the start.
  static constexpr std::size_t kShare = 32;

  static constexpr std::size_t kHugeBlock = std::size_t{32} << 20;

  // Whether the mappings may have this many more bytes.
  bool may_map(std::size_t bytes) const;

  // The part that is to judge `pointer`, or nullptr if it has a mapping to itself.
  Part* judge_of(const void* pointer);
  // Each of these three returns nullptr if it fails.
  Mapping* mapping_of(const void* pointer);
  Part* add_part();
  void* add_mapping(std::size_t size, std::size_t alignment, const void* caller);
  void remove_part(Part* part);

  const Variant& variant_;
  unsigned order_;
  unsigned part_order_;
  Part* current_;  // The part that served the last request. It is kept even when it is empty.
  std::size_t part_space_ = 0;
  std::size_t part_count_ = 0;
  std::size_t mapping_count_ = 0;
  std::array<Part*, 2 * kShare> parts_;
  std::array<Mapping, 64 * kShare> mappings_;
};

}  // namespace buddylab::preload
