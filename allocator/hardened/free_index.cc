#include "allocator/hardened/free_index.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "allocator/hardened/cell_map.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/layout.h"

namespace buddylab::hardened {
namespace {

// The gaps of one group, given a bit for each of its free cells.
[[gnu::always_inline]] inline Gaps gaps_of(std::uint64_t free) {
  Gaps gaps{.low = static_cast<std::uint32_t>(std::countr_one(free)),
            .high = static_cast<std::uint32_t>(std::countl_one(free))};
  while (free != 0) {
    const int start = std::countr_zero(free);
    const auto length = static_cast<std::uint32_t>(std::countr_one(free >> start));
    gaps.longest = std::max(gaps.longest, length);
    free &= free + (std::uint64_t{1} << start);  // The carry clears the lowest run.
  }
  return gaps;
}

// The gaps of two neighbouring parts of `half` cells each.
[[gnu::always_inline]] inline Gaps join(const Gaps& left, const Gaps& right, std::size_t half) {
  return {.low = left.low == half ? left.low + right.low : left.low,
          .high = right.high == half ? left.high + right.high : right.high,
          .longest = std::max({left.longest, right.longest, left.high + right.low})};
}

// Bit i of the result is set if bits i to i + length - 1 of `free` are.
std::uint64_t starts_of_runs(std::uint64_t free, std::size_t length) {
  for (std::size_t known = 1; known < length;) {
    const std::size_t step = std::min(known, length - known);
    free &= free >> step;
    known += step;
  }
  return free;
}

// A node's checksum. Damage only has to be detected, not corrected, and this is quicker than a CRC.
std::uint32_t check_of(const Gaps& gaps, std::size_t middle) {
  return ~(gaps.low * 0x9e3779b1U + gaps.high * 0x85ebca6bU + gaps.longest * 0xc2b2ae35U +
           static_cast<std::uint32_t>(middle) * 0x27d4eb2fU);
}

}  // namespace

FreeIndex::Node FreeIndex::root() const { return {0, std::bit_ceil(map_.reach())}; }

inline bool FreeIndex::holds(Node node, const Gaps& gaps) const {
  const std::byte* at = medium_.at(layout_.node(node.middle()));
  return peek<Gaps>(at) == gaps &&
         peek<std::uint32_t>(at + sizeof gaps) == check_of(gaps, node.middle());
}

inline void FreeIndex::store(Node node, Gaps gaps) {
  std::byte* at = medium_.at(layout_.node(node.middle()));
  poke(at, std::uint64_t{gaps.high} << 32 | gaps.low);
  poke(at + 8, std::uint64_t{check_of(gaps, node.middle())} << 32 | gaps.longest);
}

[[gnu::always_inline]] inline Gaps FreeIndex::gaps(Node node) {
  if (is_stored(node)) {
    const auto stored = peek<Gaps>(medium_.at(layout_.node(node.middle())));
    if (holds(node, stored)) [[likely]] {
      return stored;
    }
  }
  if (node.width == 1 && node.first < map_.reach()) return gaps_of(map_.free_bits(node.first));
  return recompute(node);
}

// Computes a node's gaps from its children, because it is not stored or is damaged. A damaged node
// is written again.
Gaps FreeIndex::recompute(Node node) {
  if (node.first >= map_.reach()) return {};
  const Gaps joined = join(gaps(node.left()), gaps(node.right()), node.cells() / 2);
  if (is_stored(node) && medium_.count_repair()) store(node, joined);
  return joined;
}

// Recomputes each node under `node` that covers any of the groups `first` to `last`, and calls
// keep(node, gaps) for it.
template <class Keep>
Gaps FreeIndex::refresh(Node node, std::size_t first, std::size_t last, Keep keep) {
  if (node.width == 1 || node.first > last || node.first + node.width <= first) return gaps(node);
  const Gaps left = refresh(node.left(), first, last, keep);
  const Gaps joined = join(left, refresh(node.right(), first, last, keep), node.cells() / 2);
  if (is_stored(node)) keep(node, joined);
  return joined;
}

void FreeIndex::refresh(std::size_t first, std::size_t last) {
  // Recompute the smallest subtree that covers all of the changed groups, and then its ancestors.
  const std::size_t width = std::bit_ceil((first ^ last) + 1);
  Node node{first & -width, width};
  Gaps below = width == 1 ? gaps(node)
                          : refresh(node, first, last,
                                    [this](Node at, const Gaps& gaps) { store(at, gaps); });
  while (node.width < map_.reach()) {
    const Gaps sibling = gaps({node.first ^ node.width, node.width});
    below = (node.first & node.width) == 0 ? join(below, sibling, node.cells())
                                           : join(sibling, below, node.cells());
    node = {node.first & ~node.width, 2 * node.width};
    if (is_stored(node)) store(node, below);
  }
}

void FreeIndex::rebuild() {
  refresh(root(), 0, map_.reach() - 1, [this](Node node, const Gaps& gaps) {
    if (!holds(node, gaps) && medium_.count_repair()) store(node, gaps);
  });
}

void FreeIndex::format() {
  map_.format();
  refresh(0, map_.reach() - 1);
  map_.publish();
}

void FreeIndex::assign(CellRun run, CellMap::Kind first) {
  if (run.count == 0) return;
  map_.assign(run, first);
  refresh(run.first / kGroupCells, (run.end() - 1) / kGroupCells);
}

bool FreeIndex::available(CellRun run) {
  if (map_.count_free(run.first, run.count) != run.count) return false;
  const std::size_t reach = map_.reach();
  if (run.end() > reach * kGroupCells) {
    map_.extend(std::min(std::bit_ceil(divide_up(run.end(), kGroupCells)), layout_.groups()));
    refresh(reach, map_.reach() - 1);
    map_.publish();
  }
  return true;
}

std::optional<CellRun> FreeIndex::search(std::size_t cells) {
  Node node = root();
  if (const Gaps all = gaps(node); all.longest < cells) {
    // No gap within the map's reach is long enough. The one chance left is a run that starts with
    // the free cells at the end of the reach, and continues beyond it, where every cell is free.
    const std::size_t first = node.cells() - all.high;
    if (first >= layout_.cells() || cells > layout_.cells() - first) return std::nullopt;
    return make_run(first, cells);
  }
  while (node.width > 1) {
    const Gaps left = gaps(node.left());
    if (left.longest >= cells) {
      node = node.left();
    } else if (left.high != 0 && left.high + gaps(node.right()).low >= cells) {
      return make_run(node.middle() * kGroupCells - left.high, cells);
    } else {
      node = node.right();
    }
  }
  const std::uint64_t free = node.first < map_.reach() ? map_.free_bits(node.first) : 0;
  const int bit = std::countr_zero(starts_of_runs(free, std::min(cells, kGroupCells)));
  return make_run(node.first * kGroupCells + static_cast<std::size_t>(bit), cells);
}

std::optional<CellRun> FreeIndex::find_any(std::size_t cells) {
  // The last cells within the reach are usually free, and testing them needs no search.
  const std::size_t end = std::min(layout_.cells(), map_.reach() * kGroupCells);
  if (cells <= end && map_.count_free(end - cells, cells) == cells)
    return make_run(end - cells, cells);
  return find(cells);
}

std::optional<CellRun> FreeIndex::find(std::size_t cells) {
  // If the map contradicts the answer, the tree was out of date. Rebuild it, and search once more.
  for (int attempt = 0; attempt < 2; ++attempt) {
    const std::optional<CellRun> run = search(cells);
    if (!run || available(*run)) return run;
    rebuild();
  }
  return std::nullopt;
}

}  // namespace buddylab::hardened
