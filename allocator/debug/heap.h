// The debugging allocator. It is a layer over another heap, `Below`, which may be buddy::Heap or a
// fit heap.
//
//  1. Each payload is wrapped in a Frame, whose guard bytes reveal overruns and underruns.
//  2. A Ledger, outside the arena, records which blocks are live and which have been freed before.
//  3. A freed block is filled with a poison byte, and waits in a Quarantine before it is reused. If
//     the poison has changed when it leaves, there was a write after free.
//  4. A bug is reported on standard error and counted. A bad free changes nothing else.
//
//   heapstart | Ledger and its tables | the heap below | break
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <new>

#include "allocator/break.h"
#include "allocator/buddy/heap.h"
#include "allocator/contents.h"
#include "allocator/debug/frame.h"
#include "allocator/debug/ledger.h"
#include "allocator/debug/quarantine.h"
#include "allocator/debug/report.h"
#include "allocator/heap.h"
#include "virtual_sbrk/virtual_sbrk.h"

namespace buddylab::debug {

template <buddylab::Heap Below>
class Heap {
 public:
  static void init(void* heapstart, std::uint8_t initial_size, std::uint8_t min_size) {
    Ledger& ledger = Ledger::at(heapstart);
    if (!raise_break(address_of(&ledger + 1))) return;
    new (&ledger) Ledger();
    if (min_size > initial_size || initial_size > kMaxOrder) return;

    // Below::init does not say whether it succeeded. So the heap below is started at the break, and
    // the distance that the break then moves shows whether it got its arena.
    const std::size_t arena = std::size_t{1} << initial_size;
    const std::uintptr_t old_break = address_of(virtual_sbrk(0));
    const std::uintptr_t tables_end = address_of(&ledger + 1) + Ledger::table_bytes(arena);
    const std::uintptr_t start = align_up(std::max(old_break, tables_end), Ledger::kAlignment);
    if (!raise_break(start)) return;
    void* const below = reinterpret_cast<void*>(start);
    Below::init(below, initial_size, std::clamp(kAlignmentOrder, min_size, initial_size));
    if (address_of(virtual_sbrk(0)) - start < arena) {
      move_break(old_break);
      return;
    }
    // The first block of an empty heap is at offset 0. Its pointer lets offsets be turned into
    // pointers.
    void* const origin = Below(below).allocate(1);
    Below(below).release(origin);
    ledger.open(below, origin, arena);
  }

  explicit Heap(void* heapstart) : ledger_(Ledger::at(heapstart)) {}

  // A request for no bytes gets a pointer of its own.
  void* allocate(std::size_t size, Site site = {}) {
    void* const block = allocate_below(size);
    return block != nullptr ? make_live(block, size, site) : fail(size);
  }

  void* allocate_zeroed(std::size_t count, std::size_t each, Site site = {}) {
    std::size_t size = 0;
    if (__builtin_mul_overflow(count, each, &size)) return fail(SIZE_MAX);
    void* const pointer = allocate(size, site);
    return pointer != nullptr ? std::memset(pointer, 0, size) : nullptr;
  }

  bool release(void* pointer, Site site = {}) {
    Frame* const frame = ledger_.approve_free(pointer, site);
    if (frame != nullptr) move_to_quarantine(*frame, site);
    return frame != nullptr;
  }

  // Moves the block if there is room for the old and the new together, so that a later write
  // through the old pointer is caught. Otherwise the heap below resizes it.
  //
  // To move at every call would make a growing buffer quadratic. So a large block that has often
  // been resized is given spare room, and moves only when that is used up or far too much.
  void* reallocate(void* pointer, std::size_t size, Site site = {}) {
    Frame* const frame = ledger_.approve_free(pointer, site);
    if (frame == nullptr) return nullptr;
    const std::size_t old_size = frame->size();
    const unsigned resizes = frame->resizes() + 1;
    const bool is_costly = resizes > kResizesAlwaysMoved && old_size > kLargestAlwaysMoved;
    const std::size_t room = below().usable_size(frame);
    const bool stays = is_costly && framed(size) <= room && framed(size) > room / 4;
    void* block = nullptr;
    if (is_costly && !stays) block = below().allocate(framed(size) + framed(size) / 2);
    if (block == nullptr && !stays) block = allocate_below(size);
    if (block != nullptr) {
      void* const moved = make_live(block, size, site, resizes);
      move_contents(moved, pointer, std::min(size, old_size));
      move_to_quarantine(*frame, site);
      return moved;
    }
    block = stays ? frame : below().reallocate(frame, framed(size));
    if (block == nullptr) return fail(size);
    ledger_.strike(*frame, old_size);
    return make_live(block, size, site, resizes);
  }

  // Exactly the size that was asked for, because the guard bytes start right after it.
  std::size_t usable_size(void* pointer) const {
    const Frame* const frame = ledger_.find(pointer);
    return frame != nullptr ? frame->size() : 0;
  }

  // Visits the blocks of the heap below. Blocks in quarantine are shown as free, and free
  // neighbours are shown as one block.
  template <class Visit>
  void walk(Visit&& visit) const {
    Block hole;
    walk_below([&](const Block& block, const Frame* frame) {
      if (frame == nullptr) {
        hole.size += block.size;
        return;
      }
      if (hole.size != 0) visit(hole);
      visit(block);
      hole = {.offset = block.offset + block.size};
    });
    if (hole.size != 0) visit(hole);
  }

  // Calls visit(pointer, size, site) for each block never freed, in address order.
  template <class Visit>
  void leaks(Visit&& visit) const {
    walk_below([&](const Block&, Frame* frame) {
      if (frame != nullptr)
        visit(static_cast<void*>(frame->payload()), frame->size(), frame->site());
    });
  }

  void print_leaks(std::FILE* out) const {
    leaks([&](void* pointer, std::size_t size, Site site) {
      print_at(out, "LEAK CHECK: ", site, "allocated object %p with size %zu\n", pointer, size);
    });
  }

  // Whether the heap below, every guard and all poison are intact. Reports nothing.
  bool check() const {
    if (ledger_.below() == nullptr) return true;
    if (!below().check()) return false;
    bool intact = true;
    std::size_t live = 0;
    walk_below([&](const Block&, Frame* frame) {
      if (frame == nullptr) return;
      intact &= frame->guards_intact();
      ++live;
    });
    for (std::size_t age = 0; age < ledger_.quarantine.size(); ++age) {
      intact &= ledger_.quarantine[age].frame->poison_intact();
    }
    return intact && live == statistics().nactive;
  }

  // Empties the quarantine, and reports each block that was written to while it waited.
  void drain() {
    while (ledger_.quarantine.size() > 0) evict();
  }

  const Statistics& statistics() const { return ledger_.statistics; }

 private:
  static constexpr std::uint8_t kAlignmentOrder = 4;
  static constexpr std::uint8_t kMaxOrder = 46;
  static constexpr unsigned kResizesAlwaysMoved = 8;
  static constexpr std::size_t kLargestAlwaysMoved = 1024;

  // The size of a payload with its Frame. A huge size is capped first, at one that no arena has, so
  // that the sum cannot overflow.
  static std::size_t framed(std::size_t size) {
    return std::min(size, std::size_t{1} << kMaxOrder) + Frame::kLeastOverhead;
  }

  Below below() const { return Below(ledger_.below()); }

  // Calls visit(block, frame) for each block below. `frame` is nullptr unless the block is live.
  template <class Visit>
  void walk_below(Visit&& visit) const {
    if (ledger_.below() == nullptr) return;
    below().walk([&](const Block& block) {
      visit(block, block.allocated ? ledger_.live_at(block.offset) : nullptr);
    });
  }

  // Gets a block from the heap below, releasing blocks from quarantine until there is room.
  void* allocate_below(std::size_t size) {
    if (ledger_.below() == nullptr) return nullptr;
    void* block = below().allocate(framed(size));
    while (block == nullptr && ledger_.quarantine.size() > 0) {
      evict();
      block = below().allocate(framed(size));
    }
    return block;
  }

  void* make_live(void* block, std::size_t size, Site site, unsigned resizes = 0) {
    Frame& frame = *static_cast<Frame*>(block);
    frame.stamp(size, below().usable_size(block), site, resizes);
    ledger_.enter(frame, size);
    return frame.payload();
  }

  void* fail(std::size_t size) {
    ledger_.statistics.count_failure(size);
    return nullptr;
  }

  void move_to_quarantine(Frame& frame, Site site) {
    ledger_.strike(frame, frame.size());
    frame.poison();
    ledger_.quarantine.push({&frame, frame.size(), site});
    while (ledger_.quarantine.overfull()) evict();
  }

  // Takes the oldest block out of quarantine, checks its poison, and really frees it.
  void evict() {
    const Quarantine::Entry oldest = ledger_.quarantine.pop();
    ledger_.inspect(oldest);
    below().release(oldest.frame);
  }

  Ledger& ledger_;
};

// The variant called "debug". The buddy heap keeps its bookkeeping outside the arena, so a stray
// write from one block into the next cannot damage it.
using OverBuddy = Heap<buddy::Heap>;

}  // namespace buddylab::debug
