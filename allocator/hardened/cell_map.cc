#include "allocator/hardened/cell_map.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "allocator/hardened/layout.h"

namespace buddylab::hardened {

void CellMap::format() {
  constexpr std::size_t kFirstReach = 64;
  header_ = {};
  extend(std::min(kFirstReach, layout_.groups()));
}

void CellMap::extend(std::size_t reach) {
  for (; header_.reach < reach; ++header_.reach)
    medium_.store(layout_.group(header_.reach), Group{});
}

void CellMap::add_repairs(std::size_t count) {
  // The count saturates: ~repairs is how far it is from the largest 32-bit number.
  header_.repairs += static_cast<std::uint32_t>(std::min<std::size_t>(count, ~header_.repairs));
  publish();
}

// Counts the cells in a row, from `cell` on and at most `limit`, whose bit is set in bits(group).
template <class Bits>
std::size_t CellMap::count(std::size_t cell, std::size_t limit, Bits bits) {
  const std::size_t end = std::min(cell + limit, layout_.cells());
  std::size_t at = cell;
  while (at < end) {
    if (at / kGroupCells >= reach()) return (bits(Group{}) != 0 ? end : at) - cell;
    const std::size_t skipped = at % kGroupCells;
    const auto found =
        static_cast<std::size_t>(std::countr_one(bits(load(at / kGroupCells)) >> skipped));
    at += found;
    if (skipped + found < kGroupCells) break;
  }
  return std::min(at, end) - std::min(cell, end);
}

std::size_t CellMap::count_free(std::size_t cell, std::size_t limit) {
  return count(cell, limit, [](Group group) { return ~(group.used | group.start); });
}

std::size_t CellMap::count_tails(std::size_t cell) {
  return count(cell, kMaxCells, [](Group group) { return group.used & ~group.start; });
}

bool CellMap::could_be_block(CellRun run) {
  const auto tail_or_unknown = [](Group group) { return group.used ^ group.start; };
  return count(run.first + std::size_t{1}, run.count - 1, tail_or_unknown) == run.count - 1;
}

void CellMap::assign(CellRun run, Kind first) {
  for (std::size_t cell = run.first; cell < run.end();) {
    const std::size_t index = cell / kGroupCells;
    const std::size_t bit = cell % kGroupCells;
    const std::uint64_t mask = low_bits(run.end() - cell) << bit;
    Group group = load(index);
    group.used = first == Kind::kFree ? group.used & ~mask : group.used | mask;
    group.start &= ~mask;
    if (cell == run.first && first == Kind::kStart) group.start |= std::uint64_t{1} << bit;
    medium_.store(layout_.group(index), group);
    cell += kGroupCells - bit;
  }
}

}  // namespace buddylab::hardened
