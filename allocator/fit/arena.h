#pragma once

#include <algorithm>
#include <cstddef>

#include "allocator/break.h"
#include "allocator/fit/hole_tree.h"
#include "allocator/heap.h"
#include "allocator/sparse_set.h"

namespace buddylab::fit {

// Why a pointer cannot be freed.
enum class Refusal : std::uint8_t {
  kNone,
  kOutsideHeap,
  kMisaligned,
  kInsideBlock,
  kAlreadyFree,  // Anywhere in a hole: once blocks have merged, their old starts are forgotten.
  kHeapDamaged,  // Only while checking before every call.
};

const char* describe(Refusal refusal);

// A row of blocks, and all that is done to it whatever the policy. The heap holds, in order:
//
//   State | the set of block starts | padding | the arena
//
// A payload can imitate any header, so only the set, at one bit for each aligned address, says
// where a block starts. It also finds a block's left neighbour, which needs no footer.
class Arena {
 public:
  // A heap that cannot be had gets an arena of no bytes.
  static void init(void* heapstart, Size size, Size alignment, Order order);

  Arena(void* heapstart, Order order);

  // The size of the block that a request needs; more than any hole if it is beyond the arena.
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

  // Makes a live block of the low end of a hole that is large enough.
  void carve(Offset hole, Size request);
  // Frees a live block; `hole` is merged(block).
  void vacate(Offset block, const Block& hole);

  bool intact() const;

  Size size() const { return state_.size; }
  Size total_requested() const { return state_.requested; }
  Offset rover() const { return state_.rover; }
  const HoleTree& holes() const { return holes_; }
  bool checking() const { return state_.checking != 0; }
  void set_checking(bool on) { state_.checking = on; }

 private:
  struct State {
    Size size;
    Size requested;  // By all live blocks.
    Offset rover;
    std::uint64_t arena_offset;  // From this State.
    std::uint64_t seal;          // Of the fields that never change.
    Uint40 root;
    std::uint8_t alignment_order;
    std::uint8_t checking;

    std::uint64_t expected_seal() const { return ~(size + 3 * arena_offset + alignment_order); }
  };

  static State& state_of(void* heapstart);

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
  Offset offset_of(const void* pointer) const { return address_of(pointer) - address_of(bytes_); }

  State& state_;
  std::byte* bytes_;
  SparseSet starts_;
  HoleTree holes_;
};

}  // namespace buddylab::fit
