// First, next, best and worst fit. A free block is called a hole. With A the alignment, and up(x)
// meaning x rounded up to a multiple of A:
//
//  1. A request needs max(up(size) + up(8), up(24)) bytes, and its payload starts up(8) bytes in.
//  2. The policy chooses a hole. The block is cut from its low end, and takes the whole hole unless
//     up(24) bytes or more would be left.
//  3. Free merges a block with the holes on both sides at once.
//  4. Realloc puts a block where malloc would if the old block had been freed first.
//
// With n holes, each call takes O(log n). Realloc also copies the contents.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "allocator/contents.h"
#include "allocator/fit/arena.h"
#include "allocator/fit/headers.h"
#include "allocator/fit/policies.h"
#include "allocator/fit/refusal.h"
#include "allocator/heap.h"

namespace buddylab::fit {

template <class Policy>
class Heap {
 public:
  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
    const auto power = [](std::uint8_t order) { return Size{1} << std::min(+order, 63); };
    init_bytes(heapstart, power(initial_size), power(min_size));
  }

  // Like init, but the arena may have any size below 2^40 - 1 bytes. `alignment` must be a power of
  // two, and at most the arena's size. extend() can later grow the arena up to `capacity` bytes.
  static void init_bytes(void* heapstart, std::uint64_t arena_size, std::uint64_t alignment,
                         std::uint64_t capacity = 0) {
    Arena::init(heapstart, arena_size, alignment, capacity, Policy::kOrder);
  }

  explicit Heap(void* heapstart) : arena_(heapstart, Policy::kOrder) {}

  // A request for no bytes gets a pointer of its own, which can be freed.
  void* allocate(std::size_t size) {
    if (found_damage() || arena_.needed(size) > arena_.holes().largest()) return nullptr;
    const Offset hole = choose(size);
    arena_.carve(hole, size);
    return arena_.payload(hole);
  }

  bool release(void* pointer) {
    const Offset block = find(pointer);
    if (block == kNowhere) return false;
    arena_.vacate(block, arena_.merged(block));
    return true;
  }

  void* reallocate(void* pointer, std::size_t size) {
    const Offset block = find(pointer);
    if (block == kNowhere) return nullptr;
    const Block vacated = arena_.merged(block);
    if (arena_.needed(size) > std::max(vacated.size, arena_.holes().largest())) return nullptr;

    // The order of these steps protects the contents. A hole's header is longer than a used
    // block's, so it overlaps the first bytes of a payload. vacate() may write one over the old
    // payload, and carve() still needs the one at the new place. So the first bytes are saved in
    // `front`, and are put back last. The rest moves before carve(), which may write the header of
    // the leftover hole in the middle of the old payload.
    std::byte front[kHoleBytes - kUsedBytes];
    const std::size_t kept = std::min(size, payload_size(block));
    const std::size_t front_size = std::min(kept, sizeof front);
    std::memcpy(front, pointer, front_size);
    arena_.vacate(block, vacated);
    const Offset hole = choose(size);
    std::byte* const moved = arena_.payload(hole);
    move_contents(moved + front_size, arena_.payload(block) + front_size, kept - front_size);
    arena_.carve(hole, size);
    return std::memcpy(moved, front, front_size);
  }

  // Adds at least `bytes` of free space to the end of the arena. Fails beyond the capacity, if sbrk
  // refuses, or if the arena's size is no multiple of the alignment.
  bool extend(std::uint64_t bytes) { return !found_damage() && arena_.extend(bytes); }

  std::uint64_t size() const { return arena_.size(); }

  std::size_t usable_size(const void* pointer) const {
    const Offset block = find(pointer);
    return block == kNowhere ? 0 : payload_size(block);
  }

  // Why release(pointer) would fail.
  Refusal refusal(const void* pointer) const {
    return found_damage() ? Refusal::kHeapDamaged : arena_.refusal(pointer);
  }

  template <class Visit>
  void walk(Visit&& visit) const {
    if (found_damage()) return;
    for (Offset start = 0; start < arena_.size();) {
      const Block block = arena_.block_at(start);
      visit(block);
      start += block.size;
    }
  }

  // Calls visit(pointer, requested size) for each block never freed, in address order.
  template <class Visit>
  void leaks(Visit&& visit) const {
    walk([&](const Block& block) {
      if (block.allocated) visit(arena_.payload(block.offset), arena_.requested(block.offset));
    });
  }

  // How many holes could serve a request.
  std::size_t holes_for(std::size_t size) const {
    std::size_t count = 0;
    walk([&](const Block& block) {
      count += !block.allocated && block.size >= arena_.needed(size);
    });
    return count;
  }

  // The total that the live blocks asked for. Pass it to Survey::internal_fragmentation.
  std::uint64_t requested() const { return arena_.total_requested(); }

  // Returns false if any size or link has been altered. It takes O(blocks), and is safe to call
  // whatever the arena holds.
  bool check() const { return arena_.intact(); }

  // While this is on, every call runs check() first, and fails if the heap is damaged.
  void check_before_every_call(bool on) { arena_.set_checking(on); }

 private:
  bool found_damage() const { return arena_.checking() && !check(); }

  Offset find(const void* pointer) const {
    return found_damage() ? kNowhere : arena_.find(pointer);
  }
  Offset choose(std::size_t size) const {
    return Policy::choose(arena_.holes(), arena_.needed(size), arena_.rover());
  }
  std::size_t payload_size(Offset block) const {
    return arena_.block_at(block).size - arena_.header_bytes();
  }

  Arena arena_;
};

using FirstFit = Heap<First>;
using NextFit = Heap<Next>;
using BestFit = Heap<Best>;
using WorstFit = Heap<Worst>;

}  // namespace buddylab::fit
