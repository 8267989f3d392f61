#pragma once

// The buddy algorithm, on cells. It knows nothing of bytes, pointers or sbrk.
//
// 1. A request takes the free block of the lowest level that will do, and of those the first.
// 2. That block is halved until it is the size wanted. The upper halves become free blocks.
// 3. A freed block merges with its buddy for as long as the buddy is whole and free.
// 4. The free cells at the end of the arena, the tail, are kept as one number. Its blocks are the
//    bits of that number, smallest first: a tail of 13 cells is blocks of 1, 4 and 8. So halving
//    and merging there is a subtraction or an addition, however many levels it spans.
//
// Every other free block is in FreeSets, and every live one in LiveMap. With n cells, a call costs
// O(log64 n) for each level that it splits or merges, and none depends on the number of blocks.

#include "allocator/buddy/free_sets.h"
#include "allocator/buddy/live_map.h"
#include "allocator/buddy/node.h"
#include "allocator/buddy/regions.h"

namespace buddylab::buddy {

class Tree {
 public:
  // A tree of no cells.
  Tree() = default;
  // Plans a tree of 2^root cells. Call reset() once the memory of `layout` exists.
  Tree(Level root, Layout& layout)
      : cells_(bit(root)), regions_(root, layout), free_(root, layout), live_(root, layout) {}

  void reset() {
    regions_.open_root([this](const Region& region) { clear(region); });
  }

  // Returns kNoNode if no free block will do.
  Node allocate(Level level) {
    const Node block = has_bit(free_.levels(), level) ? free_.take_first(level) : split(level);
    if (block) live_.toggle(block);
    return block;
  }

  // The live block that starts at `cell`, which may be any cell of the arena, or kNoNode.
  Node find(Cell cell) const { return regions_.is_open(cell) ? live_.starting_at(cell) : kNoNode; }

  void release(Node block) {
    // Both ways do the same. With the level a constant, the processor can start on a smallest block
    // before the read that found its level is back, which saves a fifth of the time.
    if (block.level == 0) return unmark_and_merge({block.start, 0});
    unmark_and_merge(block);
  }

  // Whether allocate(level) would succeed after release(block).
  bool fits_without(Node block, Level level) const {
    if (levels_from(level) != 0) return true;
    while (block.level < level && is_free(block.buddy())) block = block.parent();
    return block.level >= level;
  }

  // Calls visit(node, is_live) in address order. Returns false if it meets a cell of no block.
  template <class Visit>
  bool walk(Visit visit) const {
    for (Cell cell = 0; cell < cells_;) {
      const Node live = cell < tail_start_ ? find(cell) : kNoNode;
      const Node block = live ? live : find_free(cell);
      if (!block || cell % block.cells() != 0) return false;
      visit(block, static_cast<bool>(live));
      cell = block.end();
    }
    return true;
  }

  // Whether the blocks tile the arena, no two buddies are both free, and nothing else is recorded.
  bool check() const {
    if (tail_start_ > cells_ || !regions_.check()) return false;
    std::uint64_t live = 0;
    std::uint64_t listed = 0;
    bool sound = true;
    const bool tiled = walk([&](Node block, bool is_live) {
      if (block.start >= tail_start_) return;
      ++(is_live ? live : listed);
      sound = sound && block.end() <= tail_start_ && (is_live || !is_free(block.buddy()));
    });
    return tiled && sound && live_.audit(regions_) == live && free_.audit(regions_) == listed;
  }

  bool same_layout(const Tree& other) const {
    return cells_ == other.cells_ && regions_.same_layout(other.regions_) &&
           live_.same_layout(other.live_) && free_.same_layout(other.free_);
  }

 private:
  void unmark_and_merge(Node block) {
    live_.toggle(block);
    for (; free_.contains(block.buddy()); block = block.parent()) free_.erase(block.buddy());
    if (block.end() == tail_start_) return extend_tail(block);
    free_.insert(block);
  }

  // Makes a block of a level that FreeSets has none of.
  Node split(Level level) {
    const Word candidates = levels_from(level);
    if (candidates == 0) return kNoNode;
    const Level source = lowest_bit(candidates);
    // Of two blocks of one level, the one in the tail has the higher address.
    if (!has_bit(free_.levels(), source)) return cut_from_tail(source, level);
    Node block = free_.take_first(source);
    while (block.level > level) {
      block = block.lower_half();
      free_.insert(opened(block.buddy()));
    }
    return block;
  }

  // Cuts from the tail's block of level `source`. The smaller ones before it leave the tail.
  Node cut_from_tail(Level source, Level level) {
    while (first_of(tail()).level < source) {
      const Node skipped = first_of(tail());
      free_.insert(opened(skipped));
      tail_start_ = skipped.end();
    }
    const Node block = opened({tail_start_, level});
    tail_start_ = block.end();
    return block;
  }

  // Adds the block that ends where the tail starts, and each free buddy that this brings it to.
  void extend_tail(Node block) {
    tail_start_ = block.start;
    while (tail_start_ != 0 && free_.contains(first_of(tail()).buddy())) {
      block = first_of(tail()).buddy();
      free_.erase(block);
      tail_start_ = block.start;
    }
  }

  Cell tail() const { return cells_ - tail_start_; }

  // The first block of a tail of that many cells.
  Node first_of(Cell tail) const { return {cells_ - tail, lowest_bit(tail)}; }

  // The levels from `level` up that have a free block.
  Word levels_from(Level level) const { return (free_.levels() | tail()) >> level << level; }

  // `node` is the buddy of a block that starts before the tail.
  bool is_free(Node node) const { return node.start >= tail_start_ || free_.contains(node); }

  Node find_free(Cell cell) const {
    if (cell >= tail_start_) return first_of(cells_ - cell);
    if (!regions_.is_open(cell)) return kNoNode;
    for (Level level = 0; level <= lowest_bit(cell | cells_); ++level) {
      if (free_.contains({cell, level})) return {cell, level};
    }
    return kNoNode;
  }

  // Makes ready the records of a new block.
  Node opened(Node block) {
    if (!regions_.is_open(block.start)) open(block.start);
    return block;
  }

  [[gnu::noinline]] void open(Cell cell) {
    regions_.open(cell, [this](const Region& region) { clear(region); });
    free_.extend_to(cell);
  }

  void clear(const Region& region) {
    free_.clear(region);
    live_.clear(region);
  }

  Cell cells_ = 0;
  Cell tail_start_ = 0;
  Regions regions_;
  FreeSets free_;
  LiveMap live_;
};

}  // namespace buddylab::buddy
