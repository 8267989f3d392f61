#pragma once

#include <cstdint>
#include <optional>

#include "golden/model/model.h"

namespace buddylab {

// The rules of a course's own buddy assignment. docs/own-assignment.md explains each.
struct BuddyRules {
  // A root is a block that is no half of another, and so never merges.
  enum class Roots { kFixed, kGrow, kDouble };
  // Who has to meet a request of some size.
  enum class Server {
    kBuddies,
    kOtherPart,  // Another part of the allocator, which may put the block where it likes.
    kNoPart,     // It must be refused.
    kUnknown,    // The rules do not say.
  };
  // What free must do with a pointer to no live block.
  enum class BadPointer { kNeverPassed, kIgnored, kRefused };

  unsigned min_order = 0;
  unsigned max_order = 0;
  Roots roots = Roots::kFixed;
  std::uint64_t root_count = 1;  // If they are fixed.
  std::uint64_t header = 0;
  std::uint64_t footer = 0;
  bool takes_lowest = false;
  bool keeps_lower = false;

  std::uint64_t least_request = 1;    // Another part serves those that are smaller.
  std::uint64_t largest_request = 0;  // If it is over 2^max_order, another part serves those too.
  bool is_asked_too_much = true;      // Whether a larger request is ever made.
  Conventions::SizeZero size_zero = Conventions::SizeZero::kEither;
  Conventions::Realloc realloc = Conventions::Realloc::kAny;
  bool realloc_to_zero_frees = true;
  BadPointer bad_pointer = BadPointer::kNeverPassed;
  bool refuses_null = false;
  std::optional<std::int32_t> refusal_code;  // If just one result of free means a refusal.

  // These two are not the course's, but what is known of one allocator. It may hand a root that is
  // all free back to the system. And its first block lies this far into its root;
  // if that is at one end, so does the first block of every other root.
  bool may_give_back = false;
  std::optional<std::uint64_t> first_offset;

  Server server_of(std::uint64_t request) const;
  // The size and the order of the block that serves a request.
  std::uint64_t block_for(std::uint64_t request) const;
  unsigned order_for(std::uint64_t request) const;

  // The orders that the buddies are asked for, and the requests that get a block of one of them.
  unsigned least_order() const { return order_for(least_request); }
  unsigned top_order() const { return order_for(most_request(max_order)); }
  std::uint64_t fewest_request(unsigned order) const;
  std::uint64_t most_request(unsigned order) const;
  // One that is far from both, so that a slip in rounding does not change its block.
  std::uint64_t middle_request(unsigned order) const;

  // The same rules, but either half and any of equal free blocks may be taken.
  BuddyRules with_any_choice() const {
    BuddyRules lenient = *this;
    lenient.keeps_lower = lenient.takes_lowest = false;
    return lenient;
  }
  bool has_part_for_large() const { return largest_request > std::uint64_t{1} << max_order; }
};

}  // namespace buddylab
