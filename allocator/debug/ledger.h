#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <new>

#include "allocator/break.h"
#include "allocator/debug/frame.h"
#include "allocator/debug/quarantine.h"
#include "allocator/debug/report.h"
#include "allocator/sparse_set.h"

namespace buddylab::debug {

// Records which blocks are live, which have been freed before, and the statistics. From those it
// decides whether a free is valid, and reports it if not. It lies outside the arena, where an
// overrun cannot reach it. In the heap it is followed by its tables: the quarantine's ring buffer,
// and two sets of frames.
class Ledger {
 public:
  static constexpr std::size_t kAlignment = 16;

  static Ledger& at(void* heapstart) {
    return *reinterpret_cast<Ledger*>(align_up(address_of(heapstart), alignof(Ledger)));
  }

  // The size of the tables, which must exist right after the Ledger before open() is called.
  static std::size_t table_bytes(std::size_t arena) {
    return Quarantine::slots_for(arena) * sizeof(Quarantine::Entry) +
           2 * SparseSet::bytes(arena / kAlignment);
  }

  // Starts to keep records for the heap at `below`. `origin` is the pointer that that heap returns
  // for the block at offset 0.
  void open(void* below, void* origin, std::size_t arena) {
    auto* const ring = reinterpret_cast<Quarantine::Entry*>(this + 1);
    below_ = below;
    origin_ = address_of(origin);
    arena_ = arena;
    quarantine = Quarantine(ring, arena);
    sets_ = reinterpret_cast<std::byte*>(ring + Quarantine::slots_for(arena));
    live().clear();
    once_freed().clear();
  }

  // The heap below, or nullptr if there is none.
  void* below() const { return below_; }

  // The frame of the live block whose payload is at `pointer`, or nullptr.
  Frame* find(void* pointer) const {
    const std::uint64_t offset = offset_of(pointer) - Frame::kHeaderBytes;
    return holds(live(), offset) ? &Frame::around(pointer) : nullptr;
  }

  // The frame of the live block at `offset` in the arena, or nullptr.
  Frame* live_at(std::uint64_t offset) const {
    return find(reinterpret_cast<void*>(origin_ + offset + Frame::kHeaderBytes));
  }

  // Records that a block has been allocated.
  void enter(Frame& frame, std::size_t size) {
    live().insert(offset_of(&frame) / kAlignment);
    statistics.count_allocation(frame.payload(), size);
  }

  // Records that a block has been freed.
  void strike(const Frame& frame, std::size_t size) {
    live().erase(offset_of(&frame) / kAlignment);
    once_freed().insert(offset_of(&frame) / kAlignment);
    statistics.count_free(size);
  }

  // Returns the block's frame if `pointer` may be freed. Otherwise reports the bug and returns
  // nullptr.
  Frame* approve_free(void* pointer, Site site) {
    Frame* const frame = find(pointer);
    if (frame == nullptr) {
      report_invalid_free(pointer, site);
    } else if (!frame->guards_intact()) {
      report(site, kWildWrite, pointer);
      return nullptr;
    }
    return frame;
  }

  // Reports a write after free if the poison of a block in quarantine has changed.
  void inspect(const Quarantine::Entry& entry) {
    if (entry.frame->poison_intact()) return;
    void* const pointer = entry.frame->payload();
    report(entry.freed_at, "detected write after free of pointer %p, freed here\n", pointer);
    print_at(stderr, "  ", entry.frame->site(), "%p is a %zu byte region allocated here\n", pointer,
             entry.size);
  }

  Statistics statistics;
  Quarantine quarantine;

 private:
  // Two sets of frames, by offset. Nothing is ever removed from the second, so a double free is
  // recognised even after the block has merged with its neighbours.
  SparseSet live() const { return {sets_, arena_ / kAlignment}; }
  SparseSet once_freed() const {
    return {sets_ + SparseSet::bytes(arena_ / kAlignment), arena_ / kAlignment};
  }

  std::uint64_t offset_of(const void* pointer) const { return address_of(pointer) - origin_; }
  bool holds(const SparseSet& set, std::uint64_t offset) const {
    return offset < arena_ && offset % kAlignment == 0 && set.contains(offset / kAlignment);
  }

  template <class... Values>
  void report(Site site, const char* format, Values... values) {
    ++statistics.bugs;
    print_at(stderr, kBugPrefix, site, format, values...);
  }

  void report_invalid_free(void* pointer, Site site) {
    const auto invalid = [&](const char* why) {
      report(site, "invalid free of pointer %p, %s\n", pointer, why);
    };
    const std::uintptr_t address = address_of(pointer);
    if (statistics.ntotal == 0 || address < statistics.heap_min || address > statistics.heap_max) {
      return invalid("not in heap");
    }
    const std::uint64_t nearest = live().floor(offset_of(pointer) / kAlignment);
    if (nearest != SparseSet::kNone) {
      Frame& frame = *live_at(nearest * kAlignment);
      const std::size_t depth = address - address_of(frame.payload());
      if (depth < frame.size()) {
        invalid("not allocated");
        return print_at(stderr, "  ", frame.site(),
                        "%p is %zu bytes inside a %zu byte region allocated here\n", pointer, depth,
                        frame.size());
      }
    }
    const bool again = holds(once_freed(), offset_of(pointer) - Frame::kHeaderBytes);
    invalid(again ? "double free" : "not allocated");
  }

  void* below_ = nullptr;
  std::uintptr_t origin_ = 0;
  std::size_t arena_ = 0;
  std::byte* sets_ = nullptr;
};

}  // namespace buddylab::debug
