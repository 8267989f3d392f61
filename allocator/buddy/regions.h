#pragma once

#include <cstdint>

#include "allocator/buddy/node.h"

namespace buddylab::buddy {

// A part of the arena whose bookkeeping is cleared all at once. That bookkeeping is made of
// records, each of which describes some cells: a word of BitmapTrees is one, and so is a byte of
// LiveMap. Regions nest, and a record belongs to the smallest region that holds all of the cells
// that it describes.
struct Region {
  Node node;
  bool is_leaf;  // Whether it is not divided into smaller regions.

  // Of the records that describe 2^level cells each, the number that belong to this region. It is 0
  // if they are larger than the region, or small enough to belong to one of its parts.
  std::uint64_t records(Level level) const {
    const bool owned = level <= node.level && (is_leaf || level + kWordLevels > node.level);
    return owned ? node.cells() >> level : 0;
  }
};

// Clears the bookkeeping lazily. New heap bytes hold junk, and clearing all of the bookkeeping of a
// large arena in init would take seconds. So the arena is divided into 64 regions, and each of
// those again, like the levels of a page table. A region is "opened" when a live block first starts
// in it, and its records are cleared then. It stays open for good.
class Regions {
 public:
  Regions() = default;
  Regions(Level root, AddressPlanner& planner) : root_(root), leaf_(root) {
    std::uint64_t tables = 0;
    for (; leaf_ > kLargestLeaf; leaf_ -= kWordLevels) tables = tables * 64 + 1;
    tables_ = planner.add<Word>(tables);
  }

  // Whether the records that describe `cell` may be read.
  bool is_open(Cell cell) const { return cell < first_closed_ || look_up(cell); }

  // Opens the root region and those that contain cell 0. It must be called before anything else.
  template <class Clear>
  void open_root(Clear clear) {
    prepare(0, {0, root_}, clear);
    open(0, clear);
  }

  // Opens every region that contains `cell`, and calls clear(region) for each that was not yet
  // open.
  template <class Clear>
  void open(Cell cell, Clear clear) {
    Table table = 0;
    for (Level level = root_; level > leaf_;) {
      level -= kWordLevels;
      const Cell part = cell >> level;
      Word& opened = tables_[table];
      table = child(table, part);
      if (!has_bit(opened, part)) prepare(table, {part << level, level}, clear);
      opened |= bit(part);
    }
    first_closed_ = skip_open(first_closed_);
  }

  template <class Visit>
  void for_each_open(Visit visit) const {
    descend(0, {0, root_}, visit);
  }

  bool check() const { return first_closed_ == skip_open(0); }

  bool same_layout(const Regions& other) const {
    return tables_ == other.tables_ && root_ == other.root_ && leaf_ == other.leaf_;
  }

 private:
  // A region that is not a leaf has a table: one word, with a bit for each part that is open.
  using Table = std::uint64_t;
  static Table child(Table table, std::uint64_t index) { return table * 64 + 1 + index % 64; }

  static constexpr Level kLargestLeaf = 14;  // The records of 2^14 cells take 8 KiB.

  // Whether the leaf region that contains `cell` is open, according to the tables.
  [[gnu::noinline]] bool look_up(Cell cell) const {
    Table table = 0;
    for (Level level = root_; level > leaf_;) {
      level -= kWordLevels;
      if (!has_bit(tables_[table], cell >> level)) return false;
      table = child(table, cell >> level);
    }
    return true;
  }

  // The first cell, from `cell` on, whose leaf region is not open.
  Cell skip_open(Cell cell) const {
    while (cell < bit(root_) && look_up(cell)) cell += bit(leaf_);
    return cell;
  }

  template <class Clear>
  void prepare(Table table, Node node, Clear& clear) {
    if (node.level > leaf_) tables_[table] = 0;
    clear(Region{node, node.level == leaf_});
  }

  template <class Visit>
  void descend(Table table, Node node, Visit& visit) const {
    visit(Region{node, node.level == leaf_});
    if (node.level == leaf_) return;
    for (Word opened = tables_[table]; opened != 0; opened &= opened - 1) {
      const Level level = node.level - kWordLevels;
      const Cell part = lowest_bit(opened);
      descend(child(table, part), {node.start + (part << level), level}, visit);
    }
  }

  // Every cell below this is open. Most heaps fill from the start, so is_open() seldom needs more.
  Cell first_closed_ = 0;
  Word* tables_ = nullptr;
  Level root_ = 0;
  Level leaf_ = 0;
};

}  // namespace buddylab::buddy
