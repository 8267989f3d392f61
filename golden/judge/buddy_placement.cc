// The part of the judge for a course's own buddy assignment. Besides all that any_placement.cc
// checks, each block must be at a place that the buddy rules allow; see buddy_forest.h.
//
// A realloc that leaves a block where it is, at a smaller size, may or may not have given up the
// rest of it. The address does not tell. So the judge keeps a forest for each possibility, and
// drops those that later calls rule out. A call is wrong only if it is wrong in all of them.
#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "golden/judge/heap_reports.h"
#include "golden/judge/judge.h"
#include "golden/model/buddy_forest.h"
#include "golden/model/buddy_rules.h"
#include "golden/trace/step.h"

namespace buddylab {
namespace {

using Breach = BuddyForest::Breach;
using Choice = BuddyForest::Choice;
using Server = BuddyRules::Server;

// With more possibilities than this, the rest of a trace is not judged.
constexpr std::size_t kMostForests = 256;

std::string describe_breach(Breach breach, std::uint64_t size) {
  switch (breach) {
    case Breach::kInNoRoot:
      return "returned a place that is in none of the free blocks";
    case Breach::kNotFree:
      return fmt::format("returned a place where {} bytes are not free for its block", size);
    case Breach::kOffGrid:
      return fmt::format("returned a place at which no block of {} bytes can start", size);
    case Breach::kUpperHalf:
      return "returned a place that is not the lower end of a free block";
    case Breach::kNotLowest:
      return "did not take the lowest of the free blocks of its size";
    default:
      return "did not take the smallest free block that fits";
  }
}

}  // namespace

using Kind = Fault::Kind;

BuddyForest::Place Judge::place_of(Address address) const {
  return run_.heapstart + static_cast<std::uint64_t>(address) - rules_.buddies->header;
}

// `follow` makes the call in one forest, or says why it cannot have been right there.
std::optional<Fault> Judge::in_some_forest(
    const std::function<std::optional<Fault>(BuddyForest&)>& follow) {
  std::optional<Fault> first;
  std::size_t kept = 0;
  for (BuddyForest& forest : forests_) {
    std::optional<Fault> found = follow(forest);
    forest.forget_empty_roots();
    const auto kept_end = forests_.begin() + static_cast<std::ptrdiff_t>(kept);
    if (found && !first) first = found;
    if (!found && std::find(forests_.begin(), kept_end, forest) == kept_end)
      std::swap(forests_[kept++], forest);
  }
  if (kept == 0) return first;
  forests_.erase(forests_.begin() + static_cast<std::ptrdiff_t>(kept), forests_.end());
  return std::nullopt;
}

bool Judge::is_beyond_buddy_rules(const Step& step, Address passed) const {
  return rules_.buddies->server_of(step.size) == Server::kUnknown ||
         (passed != kNullAddress && live_at(passed) == nullptr &&
          rules_.buddies->bad_pointer == BuddyRules::BadPointer::kNeverPassed);
}

std::optional<Fault> Judge::judge_buddies(const Step& step, const Observation& seen) {
  // The driver makes no call on the result of a request that failed.
  if (is_variable(step.pointer) && seen.passed == kNullAddress) return std::nullopt;
  unspecified_ = is_beyond_buddy_rules(step, seen.passed);
  if (unspecified_) return std::nullopt;
  if (step.op == Op::kMalloc || step.op == Op::kRealloc) return judge_buddy_request(step, seen);
  if (step.op == Op::kFree) return judge_buddy_free(seen);
  if (std::optional<Fault> found = judge_any_placement(step, seen)) return found;
  if (step.op != Op::kInfo || run_.output(step_).empty()) return std::nullopt;

  return in_some_forest([&](const BuddyForest& forest) -> std::optional<Fault> {
    // An allocator may take its first memory only when it needs it.
    if ((rules_.takes_memory_late && forest.blocks().empty()) || forest.may_have_given_back())
      return std::nullopt;
    std::vector<std::uint64_t> others;
    for (const auto& [offset, block] : live_) {
      if (!forest.size_of(place_of(block.address))) others.push_back(block.size);
    }
    const std::string objection =
        objection_to_reports(run_.output(step_), *rules_.reports, *rules_.buddies, forest, others);
    return objection.empty() ? std::nullopt : std::optional(fault(Kind::kWrongInfo, objection));
  });
}

void Judge::release_buddy(const Live& block) {
  in_some_forest([&](BuddyForest& forest) {
    forest.release(place_of(block.address));
    return std::nullopt;
  });
  forget(block);
}

std::optional<Fault> Judge::judge_buddy_free(const Observation& seen) {
  const BuddyRules& rules = *rules_.buddies;
  const bool has_results = rules.bad_pointer == BuddyRules::BadPointer::kRefused;
  if (const Live* const block = live_at(seen.passed)) {
    release_buddy(*block);
    if (!has_results || seen.status == 0) return std::nullopt;
    return fault(Kind::kRefused, fmt::format("returned {} for a live block, not 0", seen.status));
  }
  const bool is_null = seen.passed == kNullAddress;
  if (!has_results || (is_null && !rules.refuses_null) ||
      (seen.status != 0 && seen.status == rules.refusal_code.value_or(seen.status)))
    return std::nullopt;
  return fault(
      Kind::kAccepted,
      fmt::format("returned {}{}, but no live block starts at that pointer", seen.status,
                  rules.refusal_code ? fmt::format(" and not {}", *rules.refusal_code) : ""));
}

std::optional<Fault> Judge::judge_buddy_request(const Step& step, const Observation& seen) {
  const BuddyRules& rules = *rules_.buddies;
  const Live* const old = live_at(seen.passed);
  const bool failed = seen.returned == kNullAddress;
  const bool is_bad_pointer = old == nullptr && seen.passed != kNullAddress;
  const Server server = rules.server_of(step.size);
  const auto must_fail = [&](const std::string& why) {
    return failed ? std::nullopt
                  : std::optional(fault(Kind::kAccepted, "should return NULL, because " + why));
  };
  if (is_bad_pointer) return must_fail("no live block starts at that pointer");
  if (server == Server::kNoPart) return must_fail("the size is too large");
  if (step.size == 0) {
    if (old != nullptr && rules.realloc_to_zero_frees) release_buddy(*old);
    // What is returned for 0 bytes need not be a block, unless the course says so.
    unspecified_ = !failed && rules.size_zero == Conventions::SizeZero::kEither;
    if (rules.size_zero == Conventions::SizeZero::kEither) return std::nullopt;
    if (old != nullptr || rules.size_zero == Conventions::SizeZero::kOnlyNull)
      return must_fail("the size is 0");
  }

  std::optional<BuddyForest::Place> from;
  if (old != nullptr) from = place_of(old->address);
  if (failed)
    return in_some_forest([&](BuddyForest& forest) -> std::optional<Fault> {
      if (seen.refused != 0 || !must_succeed(forest, step.size, from)) return std::nullopt;
      return fault(Kind::kRefused, "returned NULL, but there is room");
    });
  if (old != nullptr) forget(*old);
  if (std::optional<Fault> found = place_anywhere(step, seen)) return found;

  std::vector<BuddyForest> shrunk;
  std::optional<Fault> found = in_some_forest([&](BuddyForest& forest) {
    return follow_request(forest, step.size, from, place_of(seen.returned), shrunk);
  });
  std::ranges::move(shrunk, std::back_inserter(forests_));
  unspecified_ |= forests_.size() > kMostForests;
  return found;
}

bool Judge::must_succeed(const BuddyForest& forest, std::uint64_t request,
                         std::optional<BuddyForest::Place> from) const {
  const BuddyRules& rules = *rules_.buddies;
  const std::uint64_t size = rules.block_for(request);
  if (rules.server_of(request) >= Server::kNoPart) return false;
  if (rules.server_of(request) == Server::kOtherPart || forest.smallest_fit(size)) return true;
  if (rules.roots != BuddyRules::Roots::kFixed) {
    // To align a new root, an allocator may take twice its size.
    const std::vector<Block> blocks = forest.blocks();
    const std::uint64_t held = blocks.empty() ? 0 : blocks.back().offset + blocks.back().size;
    return 2 * (held + forest.next_root_size()) <= rules_.any->heap_bytes;
  }
  if (!from || rules.realloc == Conventions::Realloc::kAny) return false;
  if (rules.realloc == Conventions::Realloc::kInPlace) return forest.size_of(*from) >= size;
  BuddyForest freed = forest;
  freed.release(*from);
  return freed.smallest_fit(size).has_value();
}

// Follows a request that got the block at `to`. If it may have left the block as it was or else
// have cut it down, the forest in which it did the second is added to `shrunk`.
std::optional<Fault> Judge::follow_request(BuddyForest& forest, std::uint64_t request,
                                           std::optional<BuddyForest::Place> from,
                                           BuddyForest::Place to,
                                           std::vector<BuddyForest>& shrunk) {
  const BuddyRules& rules = *rules_.buddies;
  const std::uint64_t size = rules.block_for(request);
  const std::optional<std::uint64_t> old_size = from ? forest.size_of(*from) : std::nullopt;
  const bool is_for_buddies = rules.server_of(request) == Server::kBuddies;
  const bool has_choice = old_size && rules.realloc != Conventions::Realloc::kAsIfFreed;
  if (from == to && (!old_size || (has_choice && *old_size >= size))) {
    if (is_for_buddies && old_size > size) {
      shrunk.emplace_back(forest).release(to);
      unspecified_ |= shrunk.back().take(to, size, Choice::kFree).has_value();
    }
    return std::nullopt;
  }
  if (old_size >= size && rules.realloc == Conventions::Realloc::kInPlace)
    return fault(Kind::kOutOfOrder, "moved a block that is already large enough");

  // Most often the new block is one that malloc would give while the old one is still live.
  const bool is_taken = !is_for_buddies || (has_choice && !forest.take(to, size));
  if (from) forest.release(*from);
  if (is_taken) return std::nullopt;
  if (!has_choice) forest.forget_empty_roots();
  const bool had_room = forest.smallest_fit(size) || rules.roots != BuddyRules::Roots::kFixed;
  const std::optional<Breach> breach =
      forest.take(to, size, has_choice ? Choice::kFree : Choice::kByRules);
  unspecified_ |= breach == Breach::kUndecided;
  if (!breach || breach == Breach::kUndecided) return std::nullopt;
  if (!had_room)
    return fault(Kind::kAccepted, "should return NULL, because no free block is large enough");
  forest.take_as_allowed(size, to);
  return Fault{Kind::kOutOfOrder, step_, describe_breach(*breach, size), breach};
}

}  // namespace buddylab
