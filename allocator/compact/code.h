#pragma once

// The whole state of a buddy allocator as one string of bits, called the code. It is the buddy tree
// written out in preorder:
//
//   00   a free block
//   01   a live block
//   1    a block that is split, followed by the code of its lower half and that of its upper half
//
// For example, 1 01 00 is an arena whose lower half is live and whose upper half is free.
//
// n blocks need n - 1 splits, so their code has 3n - 1 bits. Offsets and sizes are not stored. They
// are worked out by reading from the start, so every call costs O(n).

#include <bit>
#include <cstdint>
#include <optional>

#include "allocator/compact/bit_string.h"
#include "allocator/heap.h"

namespace buddylab::compact {

// A block, and the bits [from, to) of the code that describe it.
struct Span {
  Block block;
  BitString::Position from = 0;
  BitString::Position to = 0;
};

class TreeCode {
 public:
  using Position = BitString::Position;

  // A live block, and the free block that freeing it would leave after all merges.
  struct LiveBlock {
    Span live;
    Span merged;
  };

  TreeCode(BitString bits, std::uint64_t arena) : bits_(bits), arena_(arena) {}

  // The code of one free block, with its closing bit.
  static constexpr std::uint8_t kEmpty = 0b100;

  // The number of bits that describe a free block of `size` bytes after a live block of `wanted`
  // bytes has been cut from it.
  static Position length_of_cut(std::uint64_t size, std::uint64_t wanted) {
    return 2 + 3 * halvings(size, wanted);
  }

  Position length() const { return bits_.length(); }

  // Calls `visit` with each block in address order, until it returns false.
  template <class Visit>
  void scan(Visit visit) const {
    const Position end = length();
    Span span{{0, arena_, false}};
    while (span.block.offset < arena_) {
      for (span.from = span.to; span.from < end && bits_[span.from]; ++span.from) {
        span.block.size /= 2;
      }
      span.to = span.from + 2;
      if (span.to > end) return;
      span.block.allocated = bits_[span.from + 1];
      if (!visit(span)) return;
      // The next subtree is the upper half of some split block. An upper half starts at an odd
      // multiple of its size, so its size is the lowest set bit of its offset.
      span.block.offset += span.block.size;
      span.block.size = span.block.offset & -span.block.offset;
    }
  }

  // The live block that starts at `offset`.
  std::optional<LiveBlock> find(std::uint64_t offset) const {
    std::optional<LiveBlock> found;
    std::uint64_t free_since = 0;
    scan([&](const Span& span) {
      if (!span.block.allocated) return span.block.offset < offset;
      if (span.block.offset == offset) found = {span, merge(span, free_since)};
      free_since = span.block.offset + span.block.size;
      return free_since <= offset;
    });
    return found;
  }

  // The smallest free block of at least `wanted` bytes, and of those the lowest. For realloc,
  // `freed` is a span that is to be treated as if it were already one free block.
  std::optional<Span> best_hole(std::uint64_t wanted, const Span& freed = {}) const {
    std::optional<Span> best;
    std::uint64_t best_size = UINT64_MAX;
    scan([&](const Span& span) {
      const Span& hole = span.from >= freed.from && span.to <= freed.to ? freed : span;
      if (hole.block.allocated || hole.block.size < wanted || hole.block.size >= best_size) {
        return true;
      }
      best = hole;
      best_size = hole.block.size;
      return best_size != wanted;
    });
    return best;
  }

  // Replaces the bits of `span` by 00, which is one free block.
  void make_free(const Span& span) { bits_.replace(span.from, span.to, 2); }

  // Makes the first `wanted` bytes of a free block live. Its 00 becomes a 1 for each split, then 01
  // for the live block, and then a 00 for each upper half.
  void cut(const Span& hole, std::uint64_t wanted) {
    const Position splits = halvings(hole.block.size, wanted);
    bits_.replace(hole.from, hole.to, length_of_cut(hole.block.size, wanted));
    for (Position i = 0; i < splits; ++i) bits_.set(hole.from + i, true);
    bits_.set(hole.from + splits + 1, true);
  }

  // Whether the bits are exactly one tree, with no block under `smallest` and no two free buddies.
  bool check(std::uint64_t smallest) const {
    Span last;
    bool sound = true;
    scan([&](const Span& span) {
      const Block& block = span.block;
      const Block free_buddy{block.offset ^ block.size, block.size, false};
      sound = block.size >= smallest && (block.allocated || last.block != free_buddy);
      last = span;
      return sound;
    });
    return sound && last.block.offset + last.block.size == arena_ && last.to == length();
  }

 private:
  static Position halvings(std::uint64_t size, std::uint64_t wanted) {
    return std::countr_zero(size) - std::countr_zero(wanted);
  }

  // The free block that `span` would become part of if it were freed. `free_since` is the offset at
  // which the run of free blocks just before it begins.
  Span merge(Span span, std::uint64_t free_since) const {
    Block& block = span.block;
    for (block.allocated = false; block.size < arena_; block.size *= 2) {
      if ((block.offset & block.size) != 0) {
        // An upper half. Its buddy is free if it lies in that run, and is then the 1 00 just
        // before.
        if (block.offset - block.size < free_since) break;
        block.offset -= block.size;
        span.from -= 3;
      } else {
        // A lower half. Its buddy is free if 00 comes next, and the 1 of their split is just
        // before.
        if (bits_[span.to] || bits_[span.to + 1]) break;
        span.from -= 1;
        span.to += 2;
      }
    }
    return span;
  }

  BitString bits_;
  std::uint64_t arena_;
};

}  // namespace buddylab::compact
