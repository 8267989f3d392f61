#pragma once

// The buddy algorithm, in units of cells. It knows nothing of bytes, pointers or sbrk. It places
// blocks exactly as allocator/example/virtual_alloc.c does, and that file is the one to read first.
//
// 1. A request takes a free block of the lowest level that is large enough. If there are several,
//    it takes the one at the lowest address.
// 2. That block is halved until it is the size wanted. The upper halves become free blocks.
// 3. A freed block merges with its buddy for as long as the buddy is whole and free.
// 4. The free cells at the end of the arena are called the tail, and only their number is stored.
//    The tail's blocks are the set bits of that number, smallest first: a tail of 13 cells is
//    blocks of 1, 4 and 8. So a split or a merge in the tail is one subtraction or addition,
//    however many levels it spans.
//
// Every other free block is listed in FreeSets, and every live one in LiveMap. With n cells, a call
// costs at most O(log64 n) for each level that it splits or merges, whatever the number of blocks.

#include <cstdint>

#include "allocator/buddy/free_sets.h"
#include "allocator/buddy/live_map.h"
#include "allocator/buddy/node.h"
#include "allocator/buddy/regions.h"

namespace buddylab::buddy {

class Tree {
 public:
  // A tree of no cells.
  Tree() = default;
  // Plans a tree of 2^root cells, taking the addresses of its arrays from `planner`. Call reset()
  // once that memory exists.
  Tree(Level root, AddressPlanner& planner)
      : cells_(bit(root)), regions_(root, planner), free_(root, planner), live_(root, planner) {}

  void reset() {
    regions_.open_root([this](const Region& region) { clear(region); });
  }

  // Makes a live block of `level`. Returns kNoNode if no free block is large enough.
  Node allocate(Level level) {
    Node block = free_.take_first(level);
    if (!block) block = split(level);
    if (!block) return kNoNode;
    if (!regions_.is_open(block.start)) open(block.start);
    live_.toggle(block);
    return block;
  }

  // The live block that starts at `cell`, which may be any cell of the arena, or kNoNode.
  Node find(Cell cell) const { return regions_.is_open(cell) ? live_.starting_at(cell) : kNoNode; }

  void release(Node block) {
    // The two calls below do the same thing. The first has the level as a constant, so the
    // processor can predict the branch and start on a smallest block without waiting for the memory
    // read that found its level. That saves a fifth of the time.
    if (block.level == 0) return unmark_and_merge({block.start, 0});
    unmark_and_merge(block);
  }

  // Whether allocate(level) would succeed after release(block).
  bool fits_without(Node block, Level level) const {
    if (levels_from(level) != 0) return true;
    while (block.level < level && is_free(block.buddy())) block = block.parent();
    return block.level >= level;
  }

  // Calls visit(node, is_live) for each block in address order. Returns false if it comes to a cell
  // where no block starts, which means that the bookkeeping is damaged.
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

  // Whether the blocks cover the arena exactly, no two buddies are both free, and the bitmaps
  // record nothing but those blocks.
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

  // Whether both trees have the same size, and their arrays at the same addresses.
  bool same_layout(const Tree& other) const {
    return cells_ == other.cells_ && regions_.same_layout(other.regions_) &&
           live_.same_layout(other.live_) && free_.same_layout(other.free_);
  }

 private:
  void unmark_and_merge(Node block) {
    live_.toggle(block);
    if (block.end() == tail_start_) return extend_tail(block);
    if (free_.contains(block.buddy())) return merge(block);
    free_.insert(block);
  }

  // This and the other functions that are not inlined have loops. Inlined, they would make every
  // call save the registers that those need.
  [[gnu::noinline, gnu::flatten]] void merge(Node block) {
    block = free_.merge(block);
    if (block.end() == tail_start_) return extend_tail(block);
    free_.insert(block);
  }

  // Makes a block of a level for which FreeSets has none, from a larger free block or from the
  // tail.
  Node split(Level level) {
    const Word candidates = levels_from(level);
    if (candidates == 0) return kNoNode;
    const Level source = lowest_bit(candidates);
    // A block in FreeSets has a lower address than any in the tail, so the tail is the second
    // choice.
    if (!has_bit(free_.levels(), source)) return cut_from_tail(source, level);
    const Node block{free_.take_first(source).start, level};
    free_.insert_halves(block, source);
    return block;
  }

  // Cuts a block of `level` from the start of the tail's block of level `source`.
  Node cut_from_tail(Level source, Level level) {
    if (first_of(tail()).level < source) skip_to(source);
    const Node block{tail_start_, level};
    tail_start_ = block.end();
    return block;
  }

  // The tail's blocks that are smaller than `source` lie before that one. Once it is cut they are
  // no longer at the end of the arena, so they move to FreeSets.
  [[gnu::noinline, gnu::flatten]] void skip_to(Level source) {
    while (first_of(tail()).level < source) {
      const Node skipped = first_of(tail());
      free_.insert(skipped);
      tail_start_ = skipped.end();
    }
  }

  // Adds to the tail the free block that ends where the tail starts. The tail's first block may
  // then have a free buddy just before it, which joins the tail too, and so on.
  void extend_tail(Node block) {
    tail_start_ = block.start;
    if (tail_has_free_buddy()) absorb_buddies();
  }

  bool tail_has_free_buddy() const {
    return tail_start_ != 0 && free_.contains(first_of(tail()).buddy());
  }

  [[gnu::noinline, gnu::flatten]] void absorb_buddies() {
    while (tail_has_free_buddy()) {
      const Node buddy = first_of(tail()).buddy();
      free_.erase(buddy);
      tail_start_ = buddy.start;
    }
  }

  // The number of cells in the tail.
  Cell tail() const { return cells_ - tail_start_; }

  // The first block of a tail that is `tail` cells long.
  Node first_of(Cell tail) const { return {cells_ - tail, lowest_bit(tail)}; }

  // A bit for each level, from `level` up, that has a free block in FreeSets or in the tail.
  Word levels_from(Level level) const { return (free_.levels() | tail()) >> level << level; }

  // Whether `node` is a whole free block. It must be the buddy of a block that starts before the
  // tail: such a node, if it starts in the tail, is always one of the tail's blocks.
  bool is_free(Node node) const { return node.start >= tail_start_ || free_.contains(node); }

  // The free block that starts at `cell`, or kNoNode.
  Node find_free(Cell cell) const {
    if (cell >= tail_start_) return first_of(cells_ - cell);
    // Where no live block has ever started, a free block can only be an upper half, and so the
    // largest block that can start there.
    const Level highest = lowest_bit(cell | cells_);
    for (Level level = regions_.is_open(cell) ? 0 : highest; level <= highest; ++level) {
      if (free_.contains({cell, level})) return {cell, level};
    }
    return kNoNode;
  }

  // Clears the bookkeeping around `cell`. That covers the records of every free block that a live
  // block there can leave beside it, since a word of bitmap holds a block and its buddy together.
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
