#include "golden/model/buddy_tree.h"

#include <algorithm>

namespace buddylab {

std::vector<Block> BuddyTree::blocks() const {
  std::vector<Block> all;
  all.reserve(free_.size() + live_.size());
  for (const auto& [size, offset] : free_) all.push_back({offset, size, false});
  for (const auto& [offset, size] : live_) all.push_back({offset, size, true});
  std::ranges::sort(all, {}, &Block::offset);
  return all;
}

std::optional<Block> BuddyTree::smallest_hole(std::uint64_t size) const {
  const auto hole = free_.lower_bound({size, 0});
  if (hole == free_.end()) return std::nullopt;
  return Block{hole->second, hole->first, false};
}

std::optional<Block> BuddyTree::hole_around(std::uint64_t offset) const {
  for (auto hole = smallest_hole(0); hole; hole = smallest_hole(hole->size + 1)) {
    const std::uint64_t start = offset / hole->size * hole->size;
    if (free_.contains({hole->size, start})) return Block{start, hole->size, false};
  }
  return std::nullopt;
}

void BuddyTree::take(std::uint64_t offset, std::uint64_t size) {
  const Block hole = *hole_around(offset);
  free_.erase({hole.size, hole.offset});
  for (std::uint64_t half = hole.size / 2; half >= size; half /= 2)
    free_.insert({half, (offset / half * half) ^ half});
  live_[offset] = size;
}

void BuddyTree::release(std::uint64_t offset) {
  std::uint64_t size = live_.extract(offset).mapped();
  while (free_.erase({size, offset ^ size}) != 0) {
    offset &= ~size;
    size *= 2;
  }
  free_.insert({size, offset});
}

}  // namespace buddylab
