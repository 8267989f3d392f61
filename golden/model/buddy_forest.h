#pragma once

// The model of a buddy heap of which nothing is known but the addresses that it hands out.
//
// Since free buddies always merge, the free blocks follow from the live ones. So the forest does
// not predict where a block goes. It checks that the rules allow the place, and then adopts it.
//
// A root is found when its first block is handed out. If a split keeps the lower half, the root
// starts at that block. Otherwise only the block itself is *settled*: its buddy, and the buddy of
// each block around it, lie on one side or the other. Each request that takes from one of those
// shows which side, and the settled part doubles, until it is the whole root.

#include <cstdint>
#include <optional>
#include <vector>

#include "allocator/heap.h"
#include "golden/model/buddy_rules.h"
#include "golden/model/buddy_tree.h"

namespace buddylab {

class BuddyForest {
 public:
  using Place = std::uint64_t;  // The address of a block's first byte, which is its header's.

  // What is wrong with the place of a new block.
  enum class Breach {
    kInNoRoot,  // It is in no root, and no new one is due.
    kNotFree,
    kOffGrid,  // No block of its size can start there.
    kNotSmallest,
    kUpperHalf,
    kNotLowest,
    kUndecided,  // No breach: the part of its root that is settled is too far away to tell.
  };
  // Whether the rules say which free block is taken, or any will do.
  enum class Choice { kByRules, kFree };

  // `rules` must outlive it.
  explicit BuddyForest(const BuddyRules& rules) : rules_(&rules) {}

  // In all of these, `size` is that of a whole block.

  // The size of the smallest free block that holds `size`, if there is one without a new root.
  std::optional<std::uint64_t> smallest_fit(std::uint64_t size) const;
  // Makes the block at `place` live, unless that is a breach of the rules.
  std::optional<Breach> take(Place place, std::uint64_t size, Choice choice = Choice::kByRules);
  // Makes a block live where the rules allow it: in the hole around `near` if they allow that, and
  // otherwise in the lowest. It uses only what is settled, and finds no new root.
  std::optional<Place> take_as_allowed(std::uint64_t size, Place near = 0);
  // The same, but a root that is due is made up. This plays a faultless allocator.
  std::optional<Place> allocate(std::uint64_t size);
  // Does nothing if no block is live there.
  void release(Place place);
  // If roots may be given back, this drops those that are all free. One that is kept after all is
  // found again when it is next used.
  void forget_empty_roots();
  std::optional<std::uint64_t> size_of(Place place) const;

  // The blocks of the roots that have been found, in that order and one after another. What is not
  // settled is shown above what is.
  std::vector<Block> blocks() const;
  // Where a place is in that picture.
  std::optional<std::uint64_t> offset_of(Place place) const;
  // How many of a fixed number of roots are yet to be found, and the size of the next root.
  std::uint64_t roots_left() const;
  std::uint64_t next_root_size() const;
  bool is_settled() const;
  bool may_have_given_back() const { return may_have_given_back_; }

  bool operator==(const BuddyForest&) const = default;

 private:
  struct Root {
    Place start;  // Of the settled part.
    BuddyTree settled;
    std::uint64_t size;

    bool is_whole() const { return settled.size() == size; }
    // All of it is free, and so its next block may be at a place that is not settled.
    bool is_adrift() const { return !is_whole() && settled.live().empty(); }
    bool holds(Place place) const { return !is_adrift() && place - start < settled.size(); }
    bool operator==(const Root&) const = default;
  };

  std::optional<Place> lowest_hole(std::uint64_t size) const;
  static bool settle_towards(Root& root, Place place, std::uint64_t size);
  std::optional<Breach> add_root(Place place, std::uint64_t size, Choice choice);

  const BuddyRules* rules_;
  std::vector<Root> roots_;  // At most one of them is not whole.
  bool may_have_given_back_ = false;
};

}  // namespace buddylab
