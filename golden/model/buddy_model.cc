#include "golden/model/buddy_model.h"

#include <algorithm>
#include <bit>
#include <map>
#include <set>
#include <utility>

#include "allocator/heap.h"
#include "golden/model/model.h"

namespace buddylab {
namespace {

class BuddyModel final : public Model {
 public:
  BuddyModel(std::uint64_t arena, std::uint64_t smallest, const Conventions& conventions)
      : Model(conventions), smallest_(smallest) {
    free_.insert({arena, 0});
  }

  std::optional<Offset> allocate(std::uint64_t size) override {
    // The set is ordered by size and then by address, which is the placement rule.
    const auto hole = free_.lower_bound({size, 0});
    if (hole == free_.end()) return std::nullopt;
    const auto [hole_size, offset] = *hole;
    carve(hole_size, offset, needed(size));
    return offset;
  }

  void release(Offset block) override { merge(block); }

  bool replace(Offset block, const Block& chosen) override {
    const std::uint64_t old_size = live_.at(block);
    const std::uint64_t merged_size = merge(block);
    const auto hole = std::ranges::find_if(free_, [&](const auto& each) {
      return chosen.offset - each.second < each.first && chosen.size <= each.first;
    });
    const bool is_possible = hole != free_.end() && chosen.size == needed(chosen.size) &&
                             chosen.offset % chosen.size == 0;
    is_possible ? carve(hole->first, chosen.offset, chosen.size)
                : carve(merged_size, block, old_size);
    return is_possible;
  }

  std::uint64_t needed(std::uint64_t size) const override {
    return std::max(smallest_, std::bit_ceil(size));
  }
  bool holds(Offset block, std::uint64_t size) const override { return size <= live_.at(block); }
  bool is_live(Offset offset) const override { return live_.contains(offset); }

  std::unique_ptr<Model> clone() const override { return std::make_unique<BuddyModel>(*this); }

  std::vector<Block> blocks() const override {
    std::vector<Block> all;
    all.reserve(free_.size() + live_.size());
    for (const auto& [size, offset] : free_) all.push_back({offset, size, false});
    for (const auto& [offset, size] : live_) all.push_back({offset, size, true});
    std::ranges::sort(all, {}, &Block::offset);
    return all;
  }

 private:
  std::optional<Offset> reallocate_as_if_freed(Offset block, std::uint64_t size) override {
    const std::uint64_t old_size = live_.at(block);
    const std::uint64_t merged_size = merge(block);
    const std::optional<Offset> moved = allocate(size);
    if (!moved) carve(merged_size, block, old_size);
    return moved;
  }

  // Takes the free block of `size` bytes that contains `offset`, halves it until the part that
  // contains `offset` has `wanted` bytes, and marks that part live. The other halves stay free.
  void carve(std::uint64_t size, Offset offset, std::uint64_t wanted) {
    free_.erase({size, offset / size * size});
    while (size > wanted) {
      size /= 2;
      free_.insert({size, (offset / size * size) ^ size});
    }
    live_[offset] = size;
  }

  // Frees a block, and returns the size of the free block that it ends up in.
  std::uint64_t merge(Offset offset) {
    std::uint64_t size = live_.extract(offset).mapped();
    while (free_.erase({size, offset ^ size}) != 0) {
      offset &= ~size;
      size *= 2;
    }
    free_.insert({size, offset});
    return size;
  }

  std::uint64_t smallest_;
  std::set<std::pair<std::uint64_t, Offset>> free_;
  std::map<Offset, std::uint64_t> live_;
};

}  // namespace

std::unique_ptr<Model> make_buddy_model(unsigned initial_size, unsigned min_size,
                                        const Conventions& conventions) {
  if (min_size > initial_size || initial_size > 62) return nullptr;
  return std::make_unique<BuddyModel>(std::uint64_t{1} << initial_size,
                                      std::uint64_t{1} << min_size, conventions);
}

}  // namespace buddylab
