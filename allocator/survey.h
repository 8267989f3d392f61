#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "allocator/heap.h"

// Fragmentation figures and a text map for any heap. They use only its walk(), and take O(blocks).
namespace buddylab {

// Totals over the blocks of a heap. A hole is a free block.
struct Survey {
  std::uint64_t used = 0;  // Bytes, in whole blocks.
  std::uint64_t free = 0;
  std::uint64_t live_blocks = 0;
  std::uint64_t holes = 0;
  std::uint64_t largest_hole = 0;

  void add(const Block& block) {
    (block.allocated ? used : free) += block.size;
    ++(block.allocated ? live_blocks : holes);
    if (!block.allocated) largest_hole = std::max(largest_hole, block.size);
  }

  // The share of free bytes that lie outside the largest hole; 0 if there are none.
  double external_fragmentation() const { return share_beyond(largest_hole, free); }

  // The share of used bytes that is overhead or padding, given the total that the live blocks asked
  // for; 0 if no bytes are used.
  double internal_fragmentation(std::uint64_t requested) const {
    return share_beyond(requested, used);
  }

 private:
  static double share_beyond(std::uint64_t part, std::uint64_t whole) {
    return part >= whole ? 0 : static_cast<double>(whole - part) / static_cast<double>(whole);
  }
};

template <class Walkable>
Survey survey(const Walkable& heap) {
  Survey result;
  heap.walk([&](const Block& block) { result.add(block); });
  return result;
}

// Draws the arena into `map`, with an equal share for each character. A character is '#' if any
// byte of its share is in a live block, so that a small block is never lost, and otherwise '.'.
template <class Walkable>
void draw_map(const Walkable& heap, std::span<char> map) {
  std::fill(map.begin(), map.end(), '.');
  const Survey totals = survey(heap);
  const auto arena = static_cast<__uint128_t>(totals.used) + totals.free;
  heap.walk([&](const Block& block) {
    if (!block.allocated || block.size == 0) return;
    const __uint128_t start = block.offset;
    const auto first = static_cast<std::size_t>(start * map.size() / arena);
    const auto end =
        static_cast<std::size_t>(((start + block.size) * map.size() + arena - 1) / arena);
    for (std::size_t cell = first; cell < std::min(end, map.size()); ++cell) map[cell] = '#';
  });
}

}  // namespace buddylab
