#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "allocator/heap.h"

// Measures and pictures of any heap. They need only its walk(), and take O(blocks).
namespace buddylab {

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

  // The share of used bytes that nobody asked for; 0 if there are none.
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

// Shares the arena evenly among the cells of `map`. A cell is '#' if any byte of it is in a used
// block, so that a small block never vanishes, and otherwise '.'.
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
