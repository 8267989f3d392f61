#include "golden/model/buddy_forest.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace buddylab {
namespace {

// Whether two stretches of memory lie within `limit` bytes, from the first byte to the last.
bool lie_within(std::uint64_t limit, std::uint64_t start, std::uint64_t size,
                std::uint64_t other_start, std::uint64_t other_size) {
  return std::max(start + size, other_start + other_size) - std::min(start, other_start) <= limit;
}

}  // namespace

std::uint64_t BuddyForest::roots_left() const {
  return rules_->roots == BuddyRules::Roots::kFixed ? rules_->root_count - roots_.size() : 0;
}

std::uint64_t BuddyForest::next_root_size() const {
  const bool doubles = rules_->roots == BuddyRules::Roots::kDouble && !roots_.empty();
  return doubles ? 2 * roots_.back().size : std::uint64_t{1} << rules_->max_order;
}

bool BuddyForest::is_settled() const { return std::ranges::all_of(roots_, &Root::is_whole); }

std::optional<std::uint64_t> BuddyForest::smallest_fit(std::uint64_t size) const {
  std::optional<std::uint64_t> smallest;
  const auto offer = [&](std::uint64_t hole) {
    if (hole >= size) smallest = std::min(hole, smallest.value_or(hole));
  };
  if (roots_left() > 0) offer(next_root_size());
  for (const Root& root : roots_) {
    const std::uint64_t unsettled = std::max(size, root.settled.size());
    if (root.is_adrift())
      offer(root.size);
    else if (const std::optional<Block> hole = root.settled.smallest_hole(size))
      offer(hole->size);
    else if (unsettled < root.size)
      offer(unsettled);
  }
  return smallest;
}

// The lowest of the settled holes that have just this size.
std::optional<BuddyForest::Place> BuddyForest::lowest_hole(std::uint64_t size) const {
  std::optional<Place> lowest;
  for (const Root& root : roots_) {
    const std::optional<Block> hole = root.settled.smallest_hole(size);
    if (!root.is_adrift() && hole && hole->size == size)
      lowest = std::min(root.start + hole->offset, lowest.value_or(UINT64_MAX));
  }
  return lowest;
}

// If a block at `place` can have come from the smallest unsettled hole that fits it, that shows on
// which side the hole lies. Returns whether it did.
bool BuddyForest::settle_towards(Root& root, Place place, std::uint64_t size) {
  const std::uint64_t hole = std::max(size, root.settled.size());
  if (root.is_adrift() || hole >= root.size) return false;
  // The hole and its buddy, which holds the settled part, make one block of twice the size.
  const bool is_below = place < root.start;
  const Place start = size > root.settled.size() ? (is_below ? place : place - hole)
                                                 : (is_below ? root.start - hole : root.start);
  const std::uint64_t shift = root.start - start;
  if (place - start >= 2 * hole || shift >= 2 * hole || (shift >= hole) != is_below ||
      shift % root.settled.size() != 0)
    return false;
  BuddyTree larger(2 * hole);
  for (const auto& [offset, live_size] : root.settled.live())
    larger.take(offset + shift, live_size);
  root = {start, std::move(larger), root.size};
  return true;
}

// For a block that is in no root that has been found.
std::optional<BuddyForest::Breach> BuddyForest::add_root(Place place, std::uint64_t size,
                                                         Choice choice) {
  const std::uint64_t root_size = next_root_size();
  const std::optional<std::uint64_t> fit = smallest_fit(size);
  const auto unsettled = std::ranges::find_if_not(roots_, &Root::is_whole);
  const bool is_near_unsettled =
      unsettled != roots_.end() &&
      lie_within(root_size, unsettled->start, unsettled->settled.size(), place, size) &&
      (place - unsettled->start) % std::min(size, unsettled->settled.size()) == 0;
  const bool grows = rules_->roots != BuddyRules::Roots::kFixed;
  if (is_near_unsettled && !unsettled->is_adrift() && size < root_size)
    return choice == Choice::kFree ? Breach::kUndecided : Breach::kNotSmallest;
  if (!is_near_unsettled && roots_left() == 0 && (!grows || (fit && choice == Choice::kByRules)))
    return Breach::kInNoRoot;
  if (choice == Choice::kByRules && fit && fit < root_size) return Breach::kNotSmallest;

  const bool keeps_lower = rules_->keeps_lower && choice == Choice::kByRules;
  Root root{place, BuddyTree(root_size), root_size};
  if (rules_->roots == BuddyRules::Roots::kDouble)
    root.start = place / root_size * root_size;
  else if (const auto first = rules_->first_offset; first && (roots_.empty() || first == 0))
    root.start = place - *first;
  else if (first && std::has_single_bit(root_size - *first))
    root.start = place + size - root_size;
  else if (!keeps_lower)
    root.settled = BuddyTree(size);
  for (const Root& other : roots_) {
    if (other.is_adrift()) continue;
    if (!other.is_whole() && !root.is_whole()) return Breach::kUndecided;
    if (root.holds(other.start) || other.holds(root.start)) return Breach::kInNoRoot;
    // All of a fixed number were there from the start, so they are found from the lowest up.
    if (!grows && keeps_lower && rules_->takes_lowest && other.start > place)
      return Breach::kNotLowest;
  }
  std::erase_if(roots_, [](const Root& other) { return other.is_adrift(); });
  roots_.push_back(std::move(root));
  return std::nullopt;
}

std::optional<BuddyForest::Breach> BuddyForest::take(Place place, std::uint64_t size,
                                                     Choice choice) {
  auto root = std::ranges::find_if(roots_, [&](const Root& each) { return each.holds(place); });
  if (root == roots_.end())
    root =
        std::ranges::find_if(roots_, [&](Root& each) { return settle_towards(each, place, size); });
  if (root == roots_.end()) {
    if (const std::optional<Breach> breach = add_root(place, size, choice)) return breach;
    root = roots_.end() - 1;
  }
  const std::uint64_t offset = place - root->start;
  const std::optional<Block> hole = root->settled.hole_around(offset);
  if (offset % size != 0) return Breach::kOffGrid;
  if (!hole || hole->size < size) return Breach::kNotFree;
  if (choice == Choice::kByRules && !root->is_adrift()) {
    if (hole->size > smallest_fit(size)) return Breach::kNotSmallest;
    if (rules_->takes_lowest && root->start + hole->offset != lowest_hole(hole->size))
      return Breach::kNotLowest;
    if (rules_->keeps_lower && offset != hole->offset) return Breach::kUpperHalf;
  }
  root->settled.take(offset, size);
  return std::nullopt;
}

std::optional<BuddyForest::Place> BuddyForest::take_as_allowed(std::uint64_t size, Place near) {
  const std::optional<std::uint64_t> fit = smallest_fit(size);
  std::optional<Place> place = fit ? lowest_hole(*fit) : std::nullopt;
  for (const Root& root : roots_) {
    if (!root.holds(near) || rules_->takes_lowest) continue;
    const std::optional<Block> hole = root.settled.hole_around(near - root.start);
    if (hole && hole->size == fit) place = root.start + hole->offset;
  }
  if (place) take(*place, size);
  return place;
}

std::optional<BuddyForest::Place> BuddyForest::allocate(std::uint64_t size) {
  if (const std::optional<Place> place = take_as_allowed(size)) return place;
  const std::uint64_t root_size = next_root_size();
  if (size > root_size || (rules_->roots == BuddyRules::Roots::kFixed && roots_left() == 0))
    return std::nullopt;
  const Place start = roots_.empty() ? root_size : roots_.back().start + roots_.back().size;
  roots_.push_back({start, BuddyTree(root_size), root_size});
  return take_as_allowed(size);
}

void BuddyForest::release(Place place) {
  if (!size_of(place)) return;
  const auto root =
      std::ranges::find_if(roots_, [&](const Root& each) { return each.holds(place); });
  root->settled.release(place - root->start);
}

void BuddyForest::forget_empty_roots() {
  may_have_given_back_ |= std::erase_if(roots_, [&](const Root& root) {
                            return rules_->may_give_back && root.settled.live().empty();
                          }) > 0;
}

std::optional<std::uint64_t> BuddyForest::size_of(Place place) const {
  for (const Root& root : roots_) {
    const auto live = root.settled.live().find(place - root.start);
    if (live != root.settled.live().end()) return live->second;
  }
  return std::nullopt;
}

std::vector<Block> BuddyForest::blocks() const {
  std::vector<Block> all;
  // Each root starts at a multiple of its size, as it would if the roots were halves of one block.
  std::uint64_t end = 0;
  for (const Root& root : roots_) {
    const std::uint64_t start = (end + root.size - 1) / root.size * root.size;
    BuddyTree whole(root.size);
    for (const auto& [offset, size] : root.settled.live()) whole.take(offset, size);
    for (const Block& block : whole.blocks())
      all.push_back({start + block.offset, block.size, block.allocated});
    end = start + root.size;
  }
  return all;
}

std::optional<std::uint64_t> BuddyForest::offset_of(Place place) const {
  std::uint64_t end = 0;
  for (const Root& root : roots_) {
    const std::uint64_t start = (end + root.size - 1) / root.size * root.size;
    if (place - root.start < root.size) return start + (place - root.start);
    end = start + root.size;
  }
  return std::nullopt;
}

}  // namespace buddylab
