#include "tools/assignments/buddy_course/fitting.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <set>
#include <utility>
#include <vector>

#include "golden/judge/ideal_heap.h"
#include "golden/model/buddy_forest.h"
#include "golden/model/buddy_model.h"
#include "golden/model/buddy_rules.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "tools/engines/traces/any/workloads.h"

namespace buddylab {
namespace {

// It would take too long to fill a heap of more of the largest blocks.
constexpr std::uint64_t kMostLargestBlocks = 256;

Step request_of_order(unsigned order, const BuddyRules& rules) {
  return {.op = Op::kMalloc, .size = rules.middle_request(order)};
}

// The course's request for `size` bytes of a trace whose orders are `shift` less than the course's.
std::uint64_t fitted_size(std::uint64_t size, unsigned min_size, int shift, Fit::Sizes sizes,
                          const BuddyRules& rules) {
  const unsigned own_order = std::max<unsigned>(min_size, std::bit_width(size - 1));
  const unsigned order = std::min(own_order + shift, rules.top_order());
  if (sizes == Fit::Sizes::kMiddle) return rules.middle_request(order);
  const std::uint64_t most = std::uint64_t{1} << own_order;
  const std::uint64_t fewest = own_order == min_size ? 1 : most / 2 + 1;
  const std::uint64_t range = rules.most_request(order) - rules.fewest_request(order);
  return rules.most_request(order) - (size == most ? 0 : (most - size) * range / (most - fewest));
}

// The heap of a faultless allocator after these calls. Other choices give other holes, and then the
// requests that are added for these are only some more calls.
BuddyForest ideal_forest(const Trace& trace, const BuddyRules& rules) {
  BuddyForest forest(rules);
  std::vector<std::optional<BuddyForest::Place>> places(trace.names.size());
  for (const Step& step : trace.steps) {
    const auto old =
        is_variable(step.pointer) && step.offset == 0 ? places[step.pointer] : std::nullopt;
    const std::uint64_t size = rules.block_for(step.size);
    const bool is_as_if_freed = rules.realloc == Conventions::Realloc::kAsIfFreed;
    std::optional<BuddyForest::Place> place;
    if (step.size > 0 && rules.server_of(step.size) == BuddyRules::Server::kBuddies &&
        (old || step.pointer == kNull || step.op == Op::kMalloc)) {
      BuddyForest after = forest;
      if (old && is_as_if_freed) after.release(*old);
      place = old && after.size_of(*old) >= size ? old : after.allocate(size);
      if (place) forest = after;
    }
    const bool frees = step.op == Op::kFree || (step.size == 0 && rules.realloc_to_zero_frees);
    if (old && (frees || (place && place != old && !is_as_if_freed))) forest.release(*old);
    if (old && (frees || place)) places[step.pointer].reset();
    if (step.result != kNoName) places[step.result] = place;
  }
  return forest;
}

// `extra` is how many requests of each order are made once its own holes are gone.
Trace with_holes_taken(Trace trace, const BuddyRules& rules, unsigned extra) {
  BuddyForest forest = ideal_forest(trace, rules);
  const std::size_t most_steps = trace.steps.size() + 2 * kMostLargestBlocks;
  unsigned order = rules.top_order();
  if (extra > 0) {
    while (order > rules.least_order() && !forest.smallest_fit(std::uint64_t{1} << order)) --order;
    order -= order > rules.least_order() ? 1 : 0;
  }
  for (++order; order-- > rules.least_order();) {
    const std::uint64_t size = std::uint64_t{1} << order;
    for (unsigned left = extra; forest.smallest_fit(size) && trace.steps.size() < most_steps;) {
      const bool splits = forest.smallest_fit(size) != size;
      forest.allocate(size);
      trace.steps.push_back(request_of_order(order, rules));
      if (!splits || left == 0) continue;
      if (--left == 0) break;
    }
  }
  return renamed(trace);
}

}  // namespace

Trace with_course_init(Trace trace, const Rules& rules) {
  trace = with_init_for(std::move(trace), *rules.any);
  std::ranges::find(trace.steps, Op::kInit, &Step::op)->min_size = rules.buddies->min_order;
  return trace;
}

std::optional<Trace> fitted(const Trace& trace, Fit fit, const Rules& rules) {
  const BuddyRules& course = *rules.buddies;
  const Step& init = trace.init();
  const int least_shift = static_cast<int>(course.least_order()) - init.min_size;
  const int most_shift = static_cast<int>(course.top_order()) - init.initial_size +
                         (fit.anchor == Fit::Anchor::kEightRoots ? 3 : 0);
  const std::uint64_t largest_blocks = course.root_count << (course.max_order - course.top_order());
  const bool runs_out = fit.anchor == Fit::Anchor::kWholeHeap;
  if (least_shift > most_shift || (runs_out && (course.roots != BuddyRules::Roots::kFixed ||
                                                largest_blocks > kMostLargestBlocks)))
    return std::nullopt;
  const int shift = fit.anchor == Fit::Anchor::kSmallest ? least_shift : most_shift;

  const Run ideal = *ideal_run(trace, {make_buddy_model});
  const std::size_t first_edge = first_edge_call(trace, {make_buddy_model});
  Trace result{.source = trace.source, .names = trace.names, .steps = {init}};
  if (runs_out)
    result.steps.insert(result.steps.end(), largest_blocks - 1,
                        request_of_order(course.top_order(), course));
  for (std::size_t i = 1; i < trace.steps.size(); ++i) {
    Step step = trace.steps[i];
    const bool is_bad_pointer = step.op == Op::kRealloc && step.pointer != kNull && i >= first_edge;
    const bool is_refused = step.size > 0 && ideal.steps[i].returned == kNullAddress;
    if (step.op == Op::kInfo || step.size > std::uint64_t{1} << init.initial_size ||
        (is_refused && !runs_out && !is_bad_pointer))
      continue;
    if (step.size > 0) step.size = fitted_size(step.size, init.min_size, shift, fit.sizes, course);
    // A pointer that is some whole blocks away stays so.
    if (const auto offset = static_cast<std::int64_t>(step.offset);
        offset % (1 << init.min_size) == 0)
      step.offset = (offset / (1 << init.min_size)) * (std::int64_t{1} << (init.min_size + shift));
    result.steps.push_back(step);
  }
  return with_course_init(renamed(result), rules);
}

Trace with_all_freed(Trace trace) {
  std::set<Name> live;
  for (const Step& step : trace.steps) {
    if (step.offset == 0) live.erase(step.pointer);
    if (step.result != kNoName) live.insert(step.result);
  }
  for (const Name name : live) trace.steps.push_back({.op = Op::kFree, .pointer = name});
  return renamed(trace);
}

Trace with_every_hole_taken(const Trace& trace, const Rules& rules) {
  return with_holes_taken(trace, *rules.buddies, 0);
}

Trace with_every_order_used_up(const Trace& trace, const Rules& rules) {
  return with_holes_taken(trace, *rules.buddies, 1);
}

}  // namespace buddylab
