#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "allocator/buddy/node.h"
#include "allocator/buddy/regions.h"

namespace buddylab::buddy {

// One byte tells which live blocks start in four cells:
//
//   00ppcccc   a `c` for each cell that is a live block, and a `p` for each pair of cells that is
//   01llllll   a live block of level `l`, 2 or more, starts at the first cell
//
// Small and large blocks come in no order that the processor could predict, so both directions go
// through tables, and not through branches.
namespace quad {

enum class Code : std::uint8_t {};
inline constexpr unsigned kLarge = 0x40;

// kMarks[level][cell] is what a block adds to the code.
inline constexpr auto kMarks = [] {
  std::array<std::array<std::uint8_t, 4>, kMaxLevel + 1> marks{};
  marks[0] = {0x01, 0x02, 0x04, 0x08};
  marks[1] = {0x10, 0, 0x20, 0};
  for (Level level = 2; level <= kMaxLevel; ++level) {
    marks[level][0] = static_cast<std::uint8_t>(kLarge | level);
  }
  return marks;
}();

// kLevels[code][cell] is the level of the live block that starts at that cell, or kNoLevel.
inline constexpr auto kLevels = [] {
  std::array<std::array<std::uint8_t, 4>, 256> levels{};
  for (auto& cells : levels) cells.fill(kNoLevel);
  for (unsigned code = 0; code < kLarge; ++code) {
    for (unsigned cell = 0; cell < 4; ++cell) {
      if ((code & kMarks[0][cell]) != 0) levels[code][cell] = 0;
      if ((code & kMarks[1][cell]) != 0) levels[code][cell] = 1;
    }
  }
  for (std::uint8_t level = 2; level <= kMaxLevel; ++level) levels[kLarge | level][0] = level;
  return levels;
}();

}  // namespace quad

// Where each live block starts, and its level, in 2 bits a cell. It lies outside the blocks, so
// nothing that a caller writes into one can pass for a block.
class LiveMap {
 public:
  LiveMap() = default;
  LiveMap(Level root, Layout& layout) : codes_(layout.add<quad::Code>((bit(root) + 3) / 4)) {}

  // Marks a block that was not live, or unmarks one that was.
  void toggle(Node node) {
    const Cell cell = node.start;
    codes_[cell / 4] = static_cast<quad::Code>(code(cell) ^ quad::kMarks[node.level][cell % 4]);
  }

  // Tests false, as kNoNode does, if no live block starts there.
  Node starting_at(Cell cell) const { return {cell, quad::kLevels[code(cell)][cell % 4]}; }

  void clear(const Region& region) { std::ranges::fill(codes(region), quad::Code{}); }

  // The number of marks.
  std::uint64_t audit(const Regions& regions) const {
    std::uint64_t marks = 0;
    regions.for_each_open([&](const Region& region) {
      for (const quad::Code each : codes(region)) {
        const auto bits = static_cast<unsigned>(each);
        if (bits != 0) marks += bits >= quad::kLarge ? 1 : count_bits(bits);
      }
    });
    return marks;
  }

  bool same_layout(const LiveMap& other) const { return codes_ == other.codes_; }

 private:
  unsigned code(Cell cell) const { return static_cast<unsigned>(codes_[cell / 4]); }

  std::span<quad::Code> codes(const Region& region) const {
    return {codes_ + region.node.start / 4, (region.records(0) + 3) / 4};
  }

  quad::Code* codes_ = nullptr;
};

}  // namespace buddylab::buddy
