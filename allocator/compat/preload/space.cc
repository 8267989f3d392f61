#include "allocator/compat/preload/space.h"

#include <algorithm>
#include <cstddef>

#include "allocator/break.h"
#include "allocator/compat/preload/mapping.h"
#include "allocator/compat/preload/part.h"
#include "allocator/compat/preload/system.h"
#include "allocator/compat/preload/variants.h"
#include "allocator/debug/frame.h"
#include "allocator/variant.h"

namespace buddylab::preload {
namespace {

bool can_reserve(std::size_t size) {
  void* const space = reserve(size);
  if (space != nullptr) unreserve(space, size);
  return space != nullptr;
}

}  // namespace

Space::Space(const Variant& variant, unsigned order)
    : variant_(variant), order_(order), part_order_(order) {
  constexpr unsigned kLeastPartOrder = 20;
  while (part_order_ > kLeastPartOrder && !can_reserve(kShare * Part::space_for(part_order_)))
    --part_order_;
  part_space_ = Part::space_for(part_order_);
  current_ = add_part();
  if (current_ == nullptr)
    refuse_to_start("buddylab: the system refused address space for a heap\n");
}

void* Space::allocate(std::size_t size, std::size_t alignment, const void* caller) {
  if (is_huge(size + alignment)) {
    void* const block = add_mapping(size, alignment, caller);
    if (block != nullptr || is_divided()) return block;
  }
  if (void* const block = current_->allocate(size, alignment, caller)) return block;
  for (std::size_t i = 0; i < part_count_ || (i == part_count_ && add_part() != nullptr); ++i) {
    if (parts_[i] == current_) continue;
    if (void* const block = parts_[i]->allocate(size, alignment, caller)) {
      current_ = parts_[i];
      return block;
    }
    if (parts_[i]->is_empty()) break;  // A new part would refuse it too.
  }
  return nullptr;
}

bool Space::release(void* pointer, const void* caller) {
  if (Part* const part = judge_of(pointer)) {
    if (!part->release(pointer, caller)) return false;
    if (part->is_empty() && part != current_) remove_part(part);
  } else {
    Mapping& mapping = *mapping_of(pointer);
    if (!mapping.release(caller)) return false;
    mapping = mappings_[--mapping_count_];
  }
  return true;
}

std::size_t Space::usable_size(void* pointer) {
  const Part* const part = judge_of(pointer);
  return part != nullptr ? part->usable_size(pointer) : mapping_of(pointer)->usable_size();
}

void* Space::reallocate(void* pointer, std::size_t size, const void* caller) {
  if (Part* const part = judge_of(pointer))
    return part->is_shifted(pointer) ? nullptr : part->reallocate(pointer, size, caller);
  Mapping& mapping = *mapping_of(pointer);
  const bool is_allowed = is_huge(size) && may_map(size - std::min(size, mapping.usable_size()));
  return is_allowed && mapping.resize(size, caller) ? mapping.pointer() : nullptr;
}

bool Space::is_plain(void* pointer) {
  const Part* const part = judge_of(pointer);
  return part != nullptr && !part->is_shifted(pointer);
}

bool Space::is_overrun(void* pointer) {
  if (usable_size(pointer) == 0) return false;
  const Part* const part = judge_of(pointer);
  return (part == nullptr || !part->is_shifted(pointer)) &&
         !debug::Frame::around(pointer).guards_intact();
}

bool Space::may_map(std::size_t bytes) const {
  for (const Mapping& mapping : mappings()) bytes += mapping.usable_size();
  return bytes <= std::size_t{1} << order_;
}

Part* Space::judge_of(const void* pointer) {
  for (Part* const part : parts()) {
    if (address_of(pointer) - address_of(part) < part_space_) return part;
  }
  // Any part will refuse a pointer that belongs to none.
  return mapping_of(pointer) != nullptr ? nullptr : current_;
}

Mapping* Space::mapping_of(const void* pointer) {
  for (std::size_t i = 0; i < mapping_count_; ++i) {
    if (mappings_[i].pointer() == pointer) return &mappings_[i];
  }
  return nullptr;
}

Part* Space::add_part() {
  if (part_count_ == parts_.size() || part_count_ >> (order_ - part_order_) != 0) return nullptr;
  Part* const part = Part::make(variant_, part_order_);
  if (part != nullptr) parts_[part_count_++] = part;
  return part;
}

void* Space::add_mapping(std::size_t size, std::size_t alignment, const void* caller) {
  if (mapping_count_ == mappings_.size() || !may_map(size)) return nullptr;
  const Mapping mapping(size, alignment, is_debugging(variant_), caller);
  if (mapping.pointer() != nullptr) mappings_[mapping_count_++] = mapping;
  return mapping.pointer();
}

void Space::remove_part(Part* part) {
  if (is_debugging(variant_)) report_at_end(part->heapstart(), -1);
  unreserve(part, part_space_);
  *std::ranges::find(parts_, part) = parts_[part_count_ - 1];
  --part_count_;
}

}  // namespace buddylab::preload
