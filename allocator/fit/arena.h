#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "allocator/break.h"
#include "allocator/fit/headers.h"
#include "allocator/fit/hole_tree.h"
#include "allocator/fit/refusal.h"
#include "allocator/heap.h"
#include "allocator/sparse_set.h"

namespace buddylab::fit {

// The row of blocks, and the operations on it that are the same for every policy: finding a block,
// splitting a hole and merging. The heap holds, in order:
//
//   State | the set of block starts | padding | the arena
//
// A caller's data can look exactly like a header. So a pointer is trusted only if it is in the set
// of block starts, which lies outside the arena and has one bit for each aligned offset. The set
// also finds a block's left neighbour, so blocks need no footer.
class Arena {
 public:
  // If the sizes are impossible or virtual_sbrk refuses, the heap gets an arena of no bytes.
  static void init(void* heapstart, Size size, Size alignment, Size capacity, Order order);

  Arena(void* heapstart, Order order);

  // The size of the block that a request needs. A huge request is capped first, at a size that no
  // hole has, so that the sum cannot overflow.
  Size needed(Size request) const {
    return std::max(up(std::min(request, kNowhere)) + header_bytes(), up(kHoleBytes));
  }
  Size header_bytes() const { return up(kUsedBytes); }
  std::byte* payload(Offset block) const { return bytes_ + block + header_bytes(); }

  // The live block whose payload is at `pointer`, or kNowhere.
  Offset find(const void* pointer) const;
  Refusal refusal(const void* pointer) const;

  Block block_at(Offset start) const;
  Size requested(Offset block) const { return used(block).requested; }
  // The hole that freeing a live block would leave.
  Block merged(Offset block) const;

  // Makes a live block from the low end of `hole`, which must be large enough.
  void carve(Offset hole, Size request);
  // Frees a live block and merges it with its neighbours. `hole` must be merged(block).
  void vacate(Offset block, const Block& hole);

  // See Heap::extend and Heap::check for these two.
  bool extend(Size bytes);

  bool intact() const;

  Size size() const { return state_.size; }
  Size total_requested() const { return state_.requested; }
  // Next fit's roving pointer: the offset at which its next search begins.
  Offset rover() const { return state_.rover; }
  const HoleTree& holes() const { return holes_; }
  bool checking() const { return state_.checking != 0; }
  void set_checking(bool on) { state_.checking = on; }

 private:
  struct State {
    Size size;
    Size capacity;   // The largest arena that the set of starts can cover.
    Size requested;  // The total that the live blocks asked for.
    Offset rover;
    std::uint64_t arena_offset;  // From the start of this State to the arena.
    std::uint64_t checksum;      // Of the fields that say where things are.
    Uint40 root;                 // Of the HoleTree.
    std::uint8_t alignment_order;
    std::uint8_t checking;

    std::uint64_t expected_checksum() const {
      return ~(size + 3 * capacity + 5 * arena_offset + alignment_order);
    }
  };

  // The arena's address is a multiple of the alignment, or of this if the alignment is larger.
  static constexpr Size kPage = 4096;

  static State& state_of(void* heapstart);
  static bool possible(Size size, Size alignment);

  // The mask keeps the shift defined even if the State has been overwritten.
  Size alignment() const { return Size{1} << (state_.alignment_order & 63); }
  Size up(Size bytes) const { return align_up(bytes, alignment()); }
  bool aligned(Offset offset) const { return (offset & (alignment() - 1)) == 0; }
  std::uint64_t index(Offset offset) const { return offset >> (state_.alignment_order & 63); }

  Used& used(Offset block) const { return *reinterpret_cast<Used*>(bytes_ + block); }
  bool is_hole(Offset start) const { return bytes_[start] != std::byte{0}; }
  bool is_start(Offset offset) const {
    return offset < size() && aligned(offset) && starts_.contains(index(offset));
  }
  // The start of the block that holds a byte of the arena.
  Offset start_of(Offset byte) const { return starts_.floor(index(byte)) * alignment(); }
  Neighbours candidates(Offset block) const;
  Offset offset_of(const void* pointer) const { return address_of(pointer) - address_of(bytes_); }

  State& state_;
  std::byte* bytes_;
  SparseSet starts_;
  HoleTree holes_;
};

inline Arena::State& Arena::state_of(void* heapstart) {
  return *reinterpret_cast<State*>(align_up(address_of(heapstart), alignof(State)));
}

inline bool Arena::possible(Size size, Size alignment) {
  // If the arena is no multiple of the alignment, the bytes left over at its end may become the
  // surplus of the last block. That field has 16 bits, which limits the alignment.
  return std::has_single_bit(alignment) && alignment <= size &&
         (size % alignment == 0 || alignment <= UINT16_MAX);
}

inline void Arena::init(void* heapstart, Size size, Size alignment, Size capacity, Order order) {
  State& state = state_of(heapstart);
  if (!raise_break(address_of(&state + 1))) return;
  state = {.root = kNowhere};
  state.checksum = state.expected_checksum();
  capacity = std::max(capacity, size);
  if (capacity >= kNowhere || !possible(size, alignment)) return;

  const std::uintptr_t bytes =
      align_up(address_of(&state + 1) + SparseSet::bytes(capacity / alignment),
               std::clamp<Size>(alignment, 16, kPage));
  // An arena too small for any block still has the header of its one hole.
  if (!raise_break(bytes + std::max(size, kHoleBytes))) return;
  state.size = size;
  state.capacity = capacity;
  state.arena_offset = bytes - address_of(&state);
  state.alignment_order = static_cast<std::uint8_t>(std::countr_zero(alignment));
  state.checksum = state.expected_checksum();

  Arena arena(heapstart, order);
  arena.starts_.clear();
  arena.starts_.insert(0);
  arena.holes_.insert(0, size);
}

inline Arena::Arena(void* heapstart, Order order)
    : state_(state_of(heapstart)),
      bytes_(reinterpret_cast<std::byte*>(address_of(&state_) + state_.arena_offset)),
      starts_(&state_ + 1, index(state_.capacity & kNowhere)),
      holes_(bytes_, state_.root, order) {}

inline Offset Arena::find(const void* pointer) const {
  const Offset block = offset_of(pointer) - header_bytes();
  // Start loading the header into the cache while the set is searched.
  __builtin_prefetch(reinterpret_cast<void*>(address_of(pointer) - header_bytes()));
  return is_start(block) && !is_hole(block) ? block : kNowhere;
}

inline Refusal Arena::refusal(const void* pointer) const {
  if (find(pointer) != kNowhere) return Refusal::kNone;
  const Offset offset = offset_of(pointer);
  // This comes before the test of the bounds. A block with an empty payload has its pointer just
  // past its own end, which for the last block is outside the arena.
  if (is_start(offset - header_bytes())) return Refusal::kAlreadyFree;
  if (offset >= size()) return Refusal::kOutsideHeap;
  if (!aligned(offset)) return Refusal::kMisaligned;
  return is_hole(start_of(offset)) ? Refusal::kAlreadyFree : Refusal::kInsideBlock;
}

inline Block Arena::block_at(Offset start) const {
  if (is_hole(start)) return {start, reinterpret_cast<const Hole*>(bytes_ + start)->size, false};
  return {start, needed(used(start).requested) + used(start).surplus, true};
}

// The only two blocks that a live block could merge with. merged() tests whether each is a hole,
// and touches the block.
inline Neighbours Arena::candidates(Offset block) const {
  // In a tree that is sorted by address, the nearest holes lie on the path that free must walk
  // anyway. Using them saves the cache miss of reading a neighbour that turns out to be in use.
  if (holes_.order() == Order::kByAddress) return holes_.around(block);
  const Offset end = block + block_at(block).size;
  return {block > 0 ? start_of(block - 1) : kNowhere, end < size() ? end : kNowhere};
}

inline Block Arena::merged(Offset block) const {
  const auto [left, right] = candidates(block);
  Offset start = block;
  Offset end = block + block_at(block).size;
  if (left != kNowhere && is_hole(left) && left + block_at(left).size == start) start = left;
  if (right == end && is_hole(right)) end += block_at(right).size;
  return {start, end - start, false};
}

inline void Arena::carve(Offset hole, Size request) {
  const Size wanted = needed(request);
  const Size rest = block_at(hole).size - wanted;
  const Size surplus = rest < up(kHoleBytes) ? rest : 0;
  if (surplus == rest) {
    holes_.erase(hole);
  } else {
    holes_.reshape(hole, hole + wanted, rest);
    starts_.insert(index(hole + wanted));
  }
  used(hole) = {.requested = request, .surplus = static_cast<std::uint16_t>(surplus)};
  state_.requested += request;
  state_.rover = hole + wanted + surplus;
}

inline void Arena::vacate(Offset block, const Block& hole) {
  const Offset end = block + block_at(block).size;
  const bool joins_left = hole.offset < block;
  const bool joins_right = end < hole.offset + hole.size;
  state_.requested -= requested(block);
  // The roving pointer must stay at the start of a block, so it moves back to the merged hole.
  if (block < state_.rover && state_.rover <= end) state_.rover = hole.offset;

  if (joins_left) starts_.erase(index(block));
  if (joins_right) starts_.erase(index(end));
  if (joins_left && joins_right) holes_.erase(end);
  if (joins_left || joins_right) {
    holes_.reshape(joins_left ? hole.offset : end, hole.offset, hole.size);
  } else {
    holes_.insert(block, hole.size);
  }
}

inline bool Arena::extend(Size bytes) {
  const Size end = size();
  const Size added = up(std::clamp(bytes, kHoleBytes, kNowhere));
  if (end == 0 || !aligned(end) || added > state_.capacity - end) return false;
  if (!raise_break(address_of(bytes_) + end + added)) return false;
  state_.size += added;
  state_.checksum = state_.expected_checksum();
  if (const Block last = block_at(start_of(end - 1)); last.allocated) {
    starts_.insert(index(end));
    holes_.insert(end, added);
  } else {
    holes_.reshape(last.offset, last.offset, last.size + added);
  }
  return true;
}

// Any header may have been overwritten, so a size is used only after the set of starts has
// confirmed it. That keeps every read inside the heap.
inline bool Arena::intact() const {
  if (state_.checksum != state_.expected_checksum()) return false;
  Size holes = 0;
  Size requests = 0;
  bool after_hole = false;
  bool rover_seen = rover() == size();
  for (Offset start = 0; start < size();) {
    if (!is_start(start) || (start > 0 && size() - start < kHoleBytes)) return false;
    const Block block = block_at(start);
    if (block.size == 0 || block.size > size() - start) return false;
    if (start_of(start + block.size - 1) != start) return false;
    if (block.allocated) {
      if (used(start).surplus >= up(kHoleBytes)) return false;
      requests += requested(start);
    } else {
      if (after_hole) return false;
      ++holes;
    }
    after_hole = !block.allocated;
    rover_seen |= rover() == start;
    start += block.size;
  }
  return rover_seen && requests == total_requested() &&
         holes_.intact(holes, [&](Offset link) { return is_start(link) && is_hole(link); });
}

}  // namespace buddylab::fit
