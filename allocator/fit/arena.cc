#include "allocator/fit/arena.h"

#include <bit>

namespace buddylab::fit {
namespace {

// Addresses are aligned up to this; past it, only offsets in the arena are.
constexpr Size kPage = 4096;

bool possible(Size size, Size alignment) {
  // The ragged end of an arena may become a block's surplus, which has 16 bits.
  return size < kNowhere && std::has_single_bit(alignment) && alignment <= size &&
         (size % alignment == 0 || alignment <= UINT16_MAX);
}

}  // namespace

const char* describe(Refusal refusal) {
  switch (refusal) {
    case Refusal::kNone:
      return "a live block";
    case Refusal::kOutsideHeap:
      return "outside the heap";
    case Refusal::kMisaligned:
      return "misaligned";
    case Refusal::kInsideBlock:
      return "inside a block";
    case Refusal::kAlreadyFree:
      return "already free";
    case Refusal::kHeapDamaged:
      break;
  }
  return "the heap is damaged";
}

Arena::State& Arena::state_of(void* heapstart) {
  return *reinterpret_cast<State*>(align_up(address_of(heapstart), alignof(State)));
}

void Arena::init(void* heapstart, Size size, Size alignment, Order order) {
  State& state = state_of(heapstart);
  if (!raise_break(address_of(&state + 1))) return;
  state = {.root = kNowhere};
  state.seal = state.expected_seal();
  if (!possible(size, alignment)) return;

  const std::uintptr_t bytes = align_up(address_of(&state + 1) + SparseSet::bytes(size / alignment),
                                        std::clamp<Size>(alignment, 16, kPage));
  // An arena too small for any block still has the header of its one hole.
  if (!raise_break(bytes + std::max(size, kHoleBytes))) return;
  state.size = size;
  state.arena_offset = bytes - address_of(&state);
  state.alignment_order = static_cast<std::uint8_t>(std::countr_zero(alignment));
  state.seal = state.expected_seal();

  Arena arena(heapstart, order);
  arena.starts_.clear();
  arena.starts_.insert(0);
  arena.holes_.insert(0, size);
}

Arena::Arena(void* heapstart, Order order)
    : state_(state_of(heapstart)),
      bytes_(reinterpret_cast<std::byte*>(address_of(&state_) + state_.arena_offset)),
      starts_(&state_ + 1, index(state_.size & kNowhere)),
      holes_(bytes_, state_.root, order) {}

Offset Arena::find(const void* pointer) const {
  const Offset block = offset_of(pointer) - header_bytes();
  return is_start(block) && !is_hole(block) ? block : kNowhere;
}

Refusal Arena::refusal(const void* pointer) const {
  if (find(pointer) != kNowhere) return Refusal::kNone;
  const Offset offset = offset_of(pointer);
  // The pointer to no bytes may stand just past its block, and so just past the arena.
  if (is_start(offset - header_bytes())) return Refusal::kAlreadyFree;
  if (offset >= size()) return Refusal::kOutsideHeap;
  if (!aligned(offset)) return Refusal::kMisaligned;
  return is_hole(start_of(offset)) ? Refusal::kAlreadyFree : Refusal::kInsideBlock;
}

Block Arena::block_at(Offset start) const {
  if (is_hole(start)) return {start, reinterpret_cast<const Hole*>(bytes_ + start)->size, false};
  return {start, needed(used(start).requested) + used(start).surplus, true};
}

Block Arena::merged(Offset block) const {
  Offset end = block + block_at(block).size;
  if (end < size() && is_hole(end)) end += block_at(end).size;
  const Offset left = block == 0 ? block : start_of(block - 1);
  const Offset start = is_hole(left) ? left : block;
  return {start, end - start, false};
}

void Arena::carve(Offset hole, Size request) {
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

void Arena::vacate(Offset block, const Block& hole) {
  const Offset end = block + block_at(block).size;
  const bool joins_left = hole.offset < block;
  const bool joins_right = end < hole.offset + hole.size;
  state_.requested -= requested(block);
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

// Trusts nothing that it reads: a size counts only once the set of starts agrees with it.
bool Arena::intact() const {
  if (state_.seal != state_.expected_seal()) return false;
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
