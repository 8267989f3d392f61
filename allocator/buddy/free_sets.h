#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <utility>

#include "allocator/buddy/bitmap_trees.h"
#include "allocator/buddy/node.h"
#include "allocator/buddy/regions.h"

namespace buddylab::buddy {

// For each level, the set of its free blocks, kept so that the lowest is quick to find.
//
// In real programs, most levels have one free block or none at most times. So each level has a
// slot, which takes the block that arrives when the level is empty. If a second arrives, both go to
// BitmapTrees. A block in a slot is therefore the only one of its level.
class FreeSets {
 public:
  FreeSets() { slots_.fill(kEmpty); }
  FreeSets(Level root, AddressPlanner& planner) : trees_(root, planner) { slots_.fill(kEmpty); }

  // Bit k is set if level k has a free block.
  Word levels() const { return filled_ | trees_.levels(); }

  bool contains(Node node) const {
    return slots_[node.level] == node.start || trees_.contains(node);
  }

  void insert(Node node) {
    if (has_bit(trees_.levels(), node.level)) return trees_.insert(node);
    if (slots_[node.level] != kEmpty) return insert_second(node);
    slots_[node.level] = node.start;
    filled_ |= bit(node.level);
  }

  // Adds the upper halves that are left when `block` is cut from the start of a block of level
  // `source`. Their levels must be empty.
  void insert_halves(Node block, Level source) {
    Cell size = block.cells();
#pragma GCC unroll 4
    for (Level level = block.level; level < source; ++level, size *= 2)
      slots_[level] = block.start + size;
    filled_ |= size - block.cells();
  }

  // Removes the buddy of `block`, then that of its parent, and so on for as long as they are in the
  // set. Returns the block that they make together.
  Node merge(Node block) {
    // The sizes are doubled as it goes, which is quicker than working each out from its level.
    const Cell first_size = block.cells();
    Cell size = first_size;
    for (;; block = {block.start & ~size, block.level + 1}, size *= 2) {
      const Node buddy{block.start ^ size, block.level};
      if (slots_[block.level] == buddy.start) {
        slots_[block.level] = kEmpty;
      } else if (trees_.contains(buddy)) {
        trees_.erase(buddy);
      } else {
        break;
      }
    }
    filled_ &= ~(size - first_size);
    return block;
  }

  // `node` must be in the set.
  void erase(Node node) {
    if (slots_[node.level] != node.start) return trees_.erase(node);
    take_from_slot(node.level);
  }

  // Removes and returns the block of `level` that has the lowest address, or kNoNode.
  Node take_first(Level level) {
    if (has_bit(trees_.levels(), level)) return trees_.take_first(level);
    return slots_[level] != kEmpty ? take_from_slot(level) : kNoNode;
  }

  void extend_to(Cell cell) { trees_.extend_to(cell); }
  void clear(const Region& region) { trees_.clear(region); }

  // Counts the blocks in the sets. Returns nothing if the records disagree with one another.
  std::optional<std::uint64_t> audit(const Regions& regions) const {
    const std::optional<std::uint64_t> in_trees = trees_.audit(regions);
    Word filled = 0;
    for (Level level = 0; level <= kMaxLevel; ++level) {
      if (slots_[level] != kEmpty) filled |= bit(level);
    }
    if (!in_trees || filled != filled_ || (filled & trees_.levels()) != 0) return std::nullopt;
    return *in_trees + count_bits(filled);
  }

  bool same_layout(const FreeSets& other) const { return trees_.same_layout(other.trees_); }

 private:
  static constexpr Cell kEmpty = ~Cell{0};

  Node take_from_slot(Level level) {
    filled_ ^= bit(level);
    return {std::exchange(slots_[level], kEmpty), level};
  }

  [[gnu::noinline]] void insert_second(Node node) {
    trees_.insert(take_from_slot(node.level));
    trees_.insert(node);
  }

  Word filled_ = 0;  // Bit k is set if slot k holds a block.
  BitmapTrees trees_;
  std::array<Cell, kMaxLevel + 1> slots_;  // Where each slot's block starts, or kEmpty.
};

}  // namespace buddylab::buddy
