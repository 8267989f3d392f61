#include "allocator/compat/preload/part.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>

#include "allocator/break.h"
#include "allocator/compat/preload/system.h"
#include "allocator/sparse_set.h"
#include "allocator/variant.h"
#include "virtual_sbrk/virtual_sbrk.h"

namespace buddylab::preload {
namespace {

// A freed block of this size or more gives its pages back to the system. But fetching them again is
// slow, so up to kMostKept bytes of such blocks keep theirs for the next request.
constexpr std::size_t kLargeBlock = std::size_t{4} << 20;
constexpr std::size_t kMostKept = std::size_t{64} << 20;

// The part whose variant is running, and so the one that virtual_sbrk serves.
Part* running = nullptr;

// The address of a shifted pointer's block is stored in the bytes just before the pointer.
void*& link_before(void* pointer) { return static_cast<void**>(pointer)[-1]; }

}  // namespace

// The extra sixteenth and the extra 256 KiB are more than any variant's bookkeeping needs.
std::size_t Part::space_for(unsigned order) { return (std::size_t{17} << order) / 16 + (1 << 18); }

Part* Part::make(const Variant& variant, unsigned order) {
  void* const space = reserve(space_for(order));
  return space != nullptr ? new (space) Part(variant, order) : nullptr;
}

Part::Part(const Variant& variant, unsigned order)
    : variant_(variant),
      space_(space_for(order)),
      shifted_(this + 1, space_ / kAlignment),
      heap_(reinterpret_cast<std::byte*>(
          align_up(address_of(this + 1) + SparseSet::bytes(space_ / kAlignment), page_size()))),
      break_(heap_) {
  shifted_.clear();
  running = this;
  variant.functions.init(heap_, static_cast<std::uint8_t>(order), std::countr_zero(kAlignment));
}

void* Part::allocate(std::size_t size, std::size_t alignment, const void* caller) {
  running = this;
  void* const block = variant_.allocate(heap_, size + alignment - kAlignment, caller);
  if (block == nullptr) return nullptr;
  // The first block of an empty heap is at offset 0.
  if (origin_ == nullptr) origin_ = static_cast<std::byte*>(block);
  ++live_blocks_;
  if (size >= kLargeBlock / 2) {
    if (const std::size_t usable = variant_.usable_size(heap_, block); usable >= kLargeBlock)
      kept_bytes_ -= std::min(kept_bytes_, usable);
  }
  void* const pointer = reinterpret_cast<void*>(align_up(address_of(block), alignment));
  if (pointer != block) {
    link_before(pointer) = block;
    shifted_.insert(index(pointer));
  }
  return pointer;
}

void* Part::reallocate(void* pointer, std::size_t size, const void* caller) {
  running = this;
  return variant_.reallocate(heap_, pointer, size, caller);
}

bool Part::release(void* pointer, const void* caller) {
  void* const block = block_of(pointer);
  if (const std::size_t size = variant_.usable_size(heap_, block); size >= kLargeBlock) {
    if (kept_bytes_ + size > kMostKept) {
      discard(block, size);
    } else {
      kept_bytes_ += size;
    }
  }
  if (!variant_.release(heap_, block, caller)) return false;
  if (block != pointer) shifted_.erase(index(pointer));
  --live_blocks_;
  return true;
}

std::size_t Part::usable_size(void* pointer) const {
  void* const block = block_of(pointer);
  const std::size_t size = variant_.usable_size(heap_, block);
  return size - std::min(size, address_of(pointer) - address_of(block));
}

bool Part::is_shifted(const void* pointer) const {
  return address_of(pointer) % kAlignment == 0 && index(pointer) < space_ / kAlignment &&
         shifted_.contains(index(pointer));
}

void* Part::block_of(void* pointer) const {
  return is_shifted(pointer) ? link_before(pointer) : pointer;
}

void* Part::sbrk(std::int32_t increment) {
  const std::ptrdiff_t room = reinterpret_cast<std::byte*>(this) + space_ - break_;
  if (increment > room || increment < heap_ - break_) return reinterpret_cast<void*>(-1);
  break_ += increment;
  return break_ - increment;
}

}  // namespace buddylab::preload

void* virtual_sbrk(int32_t increment) { return buddylab::preload::running->sbrk(increment); }
