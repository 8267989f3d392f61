#pragma once

#include "allocator/buddy/node.h"

namespace buddylab::buddy {

// A part of the arena whose bookkeeping is cleared in one go. A record belongs to the smallest
// region that holds all the cells that it describes.
struct Region {
  Node node;
  bool is_leaf;

  // How many records this region owns, of a kind that describes 2^level cells each.
  std::uint64_t records(Level level) const {
    const bool owned = level <= node.level && (is_leaf || level + kWordLevels > node.level);
    return owned ? node.cells() >> level : 0;
  }
};

// New heap bytes are junk, and clearing the bookkeeping of a large arena would take seconds. So the
// arena is divided into 64 regions, and those again, like a page table, and a region's records are
// cleared when it is opened: when a block first starts in it. Opened regions stay open.
class Regions {
 public:
  Regions() = default;
  Regions(Level root, Layout& layout) : root_(root), leaf_(root) {
    std::uint64_t tables = 0;
    for (; leaf_ > kLargestLeaf; leaf_ -= kWordLevels) tables = tables * 64 + 1;
    tables_ = layout.add<Word>(tables);
  }

  // Whether the records that describe `cell` may be read.
  bool is_open(Cell cell) const { return cell < first_closed_ || look_up(cell); }

  // Comes first, and opens the regions around cell 0.
  template <class Clear>
  void open_root(Clear clear) {
    prepare(0, {0, root_}, clear);
    open(0, clear);
  }

  // Opens the regions around `cell`, and calls `clear` for each one that was closed.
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

  static constexpr Level kLargestLeaf = 14;  // Its records are 8 KiB.

  [[gnu::noinline]] bool look_up(Cell cell) const {
    Table table = 0;
    for (Level level = root_; level > leaf_;) {
      level -= kWordLevels;
      if (!has_bit(tables_[table], cell >> level)) return false;
      table = child(table, cell >> level);
    }
    return true;
  }

  // Where the run of open leaves from `cell` ends.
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

  Cell first_closed_ = 0;  // Most heaps fill from the start, and never need the tables.
  Word* tables_ = nullptr;
  Level root_ = 0;
  Level leaf_ = 0;
};

}  // namespace buddylab::buddy
