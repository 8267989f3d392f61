#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "allocator/heap.h"

namespace buddylab {

// The blocks of one arena that is split into halves, and whose free buddies always merge. It makes
// no choices: the caller says which block is to be taken.
class BuddyTree {
 public:
  explicit BuddyTree(std::uint64_t size) : size_(size), free_({{size, 0}}) {}

  std::uint64_t size() const { return size_; }
  // The size of each live block, by its offset.
  const std::map<std::uint64_t, std::uint64_t>& live() const { return live_; }
  // Every block, in address order.
  std::vector<Block> blocks() const;

  // The lowest of the smallest free blocks that have at least `size` bytes.
  std::optional<Block> smallest_hole(std::uint64_t size) const;
  // The free block that holds the byte at `offset`.
  std::optional<Block> hole_around(std::uint64_t offset) const;

  // Halves the hole around `offset` until the part there has `size` bytes, and marks that part
  // live. The other halves stay free.
  void take(std::uint64_t offset, std::uint64_t size);
  // Frees a live block, and merges it for as long as its buddy is whole and free.
  void release(std::uint64_t offset);

  bool operator==(const BuddyTree&) const = default;

 private:
  std::uint64_t size_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> free_;  // The size and the offset of each.
  std::map<std::uint64_t, std::uint64_t> live_;
};

}  // namespace buddylab
