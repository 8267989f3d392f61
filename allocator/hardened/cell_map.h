#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"

namespace buddylab::hardened {

// Two bits for each cell, which say whether it is free, starts a block or continues one. They are
// stored apart from the cells, in groups of 64. So the extent of a block is known even if both of
// its tags are destroyed, and a free cell needs no header and can hold just the pattern.
//
// Groups are initialised only as far as the heap has been used, which keeps a huge heap cheap. The
// number of initialised groups is called the reach. Every cell beyond it is free.
class CellMap {
 public:
  // Bit 0 is the cell's bit in Group::used, and bit 1 its bit in Group::start.
  enum class Kind : std::uint8_t {
    kFree = 0,
    kTail = 1,     // Any cell of a block but the first.
    kUnknown = 2,  // Both copies of its group were lost. It is not handed out.
    kStart = 3,
  };

  CellMap(Medium& medium, const Layout& layout) : medium_(medium), layout_(layout) {}

  // Call format() on a new heap, or open() on an existing one, before anything else.
  void format();
  void open() {
    // If the header is lost, so is the reach. Initialising a group a second time would free its
    // blocks, so the safe guess is that every group has been initialised.
    const auto all = static_cast<std::uint32_t>(layout_.groups());
    header_ = medium_.load<Header>(layout_.header(), [all] { return Header{all, 0}; });
    header_.reach = std::clamp<std::uint32_t>(header_.reach, 1, all);
  }

  std::size_t reach() const { return header_.reach; }
  // Initialises the groups up to `reach` as free. Later calls see them only after publish().
  void extend(std::size_t reach);
  void publish() { medium_.store(layout_.header(), header_); }

  std::uint32_t repairs() const { return header_.repairs; }
  void add_repairs(std::size_t count);
  // Whether this call has found both copies of a group destroyed, and marked its cells as unknown.
  bool lost_a_group() const { return lost_a_group_; }

  Kind kind(std::size_t cell) {
    if (cell / kGroupCells >= reach()) return Kind::kFree;
    const Group group = load(cell / kGroupCells);
    const std::size_t bit = cell % kGroupCells;
    return static_cast<Kind>((group.used >> bit & 1) | (group.start >> bit & 1) << 1);
  }

  // The free cells of a group, as bits.
  std::uint64_t free_bits(std::size_t index) {
    const Group group = load(index);
    return ~(group.used | group.start) & real_bits(index);
  }

  // How many cells in a row, from `cell` on and at most `limit`, are free, or are tails.
  std::size_t count_free(std::size_t cell, std::size_t limit = kMaxCells);
  std::size_t count_tails(std::size_t cell);
  // Whether the map allows `run` to be one block: every cell after the first is a tail or unknown.
  bool could_be_block(CellRun run);

  // Sets the first cell of `run` to `first`. If that is kFree, so are the rest. Otherwise they are
  // tails.
  void assign(CellRun run, Kind first);

 private:
  static std::uint64_t low_bits(std::size_t count) {
    return count >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << count) - 1;
  }

  // The bits of a group that stand for real cells. The last group may have more bits than cells.
  std::uint64_t real_bits(std::size_t index) const {
    return low_bits(layout_.cells() - std::min(index * kGroupCells, layout_.cells()));
  }

  Group load(std::size_t index) {
    return medium_.load<Group>(layout_.group(index), [this, index] {
      lost_a_group_ = true;
      return Group{.used = 0, .start = real_bits(index)};
    });
  }

  template <class Bits>
  std::size_t count(std::size_t cell, std::size_t limit, Bits bits);

  Medium& medium_;
  const Layout& layout_;
  Header header_{};
  bool lost_a_group_ = false;
};

}  // namespace buddylab::hardened
