#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/hardened/layout.h"

namespace buddylab::hardened {

// What each cell is, kept apart from the cells. It bounds a block whose seals are destroyed, and
// it lets free memory hold nothing but the pattern.
//
// The map is set up only as far as the heap has been used, so that a huge heap costs nothing.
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

  // One of these two comes first.
  void format();
  void open() {
    // Setting a group up again would free its blocks, so without a header all count as set up.
    const auto all = static_cast<std::uint32_t>(layout_.groups());
    header_ = medium_.load<Header>(layout_.header(), [all] { return Header{all, 0}; });
    header_.reach = std::clamp<std::uint32_t>(header_.reach, 1, all);
  }

  std::size_t reach() const { return header_.reach; }
  // Sets up groups as free. They count once publish() has been called.
  void extend(std::size_t reach);
  void publish() { medium_.store(layout_.header(), header_); }

  std::uint32_t repairs() const { return header_.repairs; }
  void add_repairs(std::size_t count);
  // Whether this call has had to give up a group as unknown.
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
  // Whether a block that starts where `run` does could have all its cells.
  bool could_be_block(Run run);

  // Gives the first cell of `run` the kind `first`. The others are free if it is, or else tails.
  void assign(Run run, Kind first);

 private:
  static std::uint64_t low_bits(std::size_t count) {
    return count >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << count) - 1;
  }

  // The last group may have bits for cells that do not exist.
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
