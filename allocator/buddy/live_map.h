#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "allocator/buddy/node.h"
#include "allocator/buddy/regions.h"

namespace buddylab::buddy {

// A quad is four cells in a row. One byte, its code, says which live blocks start in them:
//
//   00ppcccc   small blocks: a `c` bit for each cell that is a live block of level 0, and a `p`
//              bit for each pair of cells that is a live block of level 1
//   01llllll   a large block: a live block of level `l`, 2 or more, starts at the first cell
//
// For example, 00100001 is a block of one cell at cell 0, and a block of two cells at cell 2.
//
// The processor cannot predict whether the next block will be small or large. So codes are built
// and read with lookup tables, and not with branches.
enum class QuadCode : std::uint8_t {};

namespace quad {

inline constexpr unsigned kLarge = 0x40;

// kMarks[level][cell] is the bits that stand for a live block of that level at that cell of a quad.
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

// Records where each live block starts, and its level, in 2 bits for each cell. The map lies
// outside the arena, so no data that a caller writes into a block can be mistaken for a block's
// header.
class LiveMap {
 public:
  LiveMap() = default;
  LiveMap(Level root, AddressPlanner& planner)
      : codes_(planner.add<QuadCode>((bit(root) + 3) / 4)) {}

  // Marks a block that was not live, or unmarks one that was.
  void toggle(Node node) {
    const Cell cell = node.start;
    codes_[cell / 4] = static_cast<QuadCode>(code(cell) ^ quad::kMarks[node.level][cell % 4]);
  }

  // The live block that starts at `cell`. If there is none, the result converts to false.
  Node starting_at(Cell cell) const { return {cell, quad::kLevels[code(cell)][cell % 4]}; }

  void clear(const Region& region) { std::ranges::fill(codes(region), QuadCode{}); }

  // Counts the live blocks that the map records.
  std::uint64_t audit(const Regions& regions) const {
    std::uint64_t marks = 0;
    regions.for_each_open([&](const Region& region) {
      for (const QuadCode each : codes(region)) {
        const auto bits = static_cast<unsigned>(each);
        if (bits != 0) marks += bits >= quad::kLarge ? 1 : count_bits(bits);
      }
    });
    return marks;
  }

  bool same_layout(const LiveMap& other) const { return codes_ == other.codes_; }

 private:
  unsigned code(Cell cell) const { return static_cast<unsigned>(codes_[cell / 4]); }

  std::span<QuadCode> codes(const Region& region) const {
    return {codes_ + region.node.start / 4, (region.records(0) + 3) / 4};
  }

  QuadCode* codes_ = nullptr;
};

}  // namespace buddylab::buddy
