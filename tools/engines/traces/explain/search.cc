#include "tools/engines/traces/explain/search.h"

#include <algorithm>
#include <vector>

#include "golden/replay/ending.h"
#include "golden/trace/edit.h"

namespace buddylab {
namespace {

constexpr Effort kMostEffortPerFailure = 100'000;
// Like kShrinkingTimeScale, for the first run with added info steps, which may hang where the trace
// did not.
constexpr double kFirstTimeScale = 0.2;

// With a course's own functions, the rules are others in a smaller heap, and for a huge request.
bool has_same_rules(const Trace& one, const Trace& other) {
  const auto is_huge = [](const Step& step) { return step.size > 1 << 30; };
  return one.init().initial_size == other.init().initial_size &&
         std::ranges::any_of(one.steps, is_huge) == std::ranges::any_of(other.steps, is_huge);
}

// Where any placement passes, every request of a trace must succeed. So a simpler trace must not
// ask for more than there may be room for, or it would fail a right allocator too.
bool asks_too_much(const Trace& simpler, const Trace& trace, const AnyPlacement& rules) {
  const auto peak = [](const Trace& calls) {
    return std::ranges::max(live_bytes_after_each_step(calls));
  };
  return peak(simpler) > std::max(peak(trace), rules.heap_bytes / 16);
}

}  // namespace

std::optional<Evidence> Explainer::Search::from(const Trace& calls, bool hangs,
                                                bool stops_in_info) {
  const Conditions first =
      with_time_scale(conditions_, hangs ? kShrinkingTimeScale : kFirstTimeScale);
  best_ = explainer_.observe(calls, first, every_info_, spent_);
  // The added info steps may hide the original fault, or may crash or hang before it is reached.
  // In either case, try again with an info step only at the end.
  if (!best_ || (!stops_in_info && best_->in_info && best_->ending != Ending::Kind::kComplete &&
                 best_->calls.steps.size() < calls.steps.size())) {
    every_info_ = false;
    best_ = explainer_.observe(calls, hangs ? first : conditions_, every_info_, spent_);
  }
  if (!best_) return best_;
  // A long trace is the dearest to shrink, and often shows its mistake as it stands. A mere symptom
  // will not do here, since shrinking might find a name for it.
  if (bisect() || explainer_.rules().buddies)
    repeated_ = explainer_.find_known(*best_, conditions_, known_causes_);
  if (repeated_ && !repeated_->cause.is_symptom) return best_;
  repeated_.reset();
  every_info_ = every_info_ && !is_hindered_by_info();
  do {
    shrink(Trace(best_->calls),
           [this](const Candidates& candidates) { return choose(candidates); });
  } while (!repeated_ && reduce_realloc());
  bisect();
  return best_;
}

std::optional<Evidence> Explainer::Search::observe(const Trace& calls) {
  return explainer_.observe(calls, with_time_scale(conditions_, kShrinkingTimeScale), every_info_,
                            spent_);
}

// Whether a candidate fails in the same way as the best trace so far. While the trace is long,
// the failing call is not known, so any failure with the same ending is accepted. The exception
// is a realloc of a bad pointer, because the course may have switched off the rule for that.
bool Explainer::Search::is_same(const Evidence& found) const {
  if (is_short(best_->calls)) return found.symptom() == best_->symptom();
  const bool bad_realloc = found.failing_call().op == Op::kRealloc && !found.target &&
                           found.pointer != Pointer::kNullPointer;
  return !bad_realloc && found.ending == best_->ending;
}

// A long trace has an info step only at its end, so a wrong heap there may be the work of any
// call. Cuts it off at a call that finds the heap right and leaves it wrong. Returns whether it
// was such a trace.
bool Explainer::Search::bisect() {
  if (is_short(best_->calls) || best_->ending != Ending::Kind::kComplete) return false;
  for (std::size_t right = 1; right + 1 < best_->calls.steps.size();) {
    const std::size_t middle = (right + best_->calls.steps.size()) / 2;
    if (std::optional<Evidence> found = observe(prefix(best_->calls, middle));
        found && is_same(*found))
      best_ = std::move(found);
    else
      right = middle;
  }
  return true;
}

// Whether info steps that the fault does not need are so slow that they would be taken for hangs.
bool Explainer::Search::is_hindered_by_info() {
  if (best_->in_info || best_->calls.steps.size() <= kMostStepsOfExperimentWithEveryInfo)
    return false;
  const std::optional<Evidence> hurried = explainer_.observe(
      best_->calls, with_time_scale(conditions_, kShrinkingTimeScale / 2), true, spent_);
  return hurried && hurried->in_info && hurried->ending == Ending::Kind::kTimedOut;
}

// Most failures only show again a mistake that is known. So each time that the trace has become
// half as long, it is diagnosed, and if that names a known mistake the search is over.
bool Explainer::Search::repeats_known_mistake() {
  const std::size_t length = best_->calls.steps.size();
  if (repeated_ || length > std::min(next_look_, kMostStepsOfExperimentWithEveryInfo))
    return repeated_.has_value();
  next_look_ = length / 2;
  repeated_ = explainer_.find_known(*best_, conditions_, known_causes_);
  return repeated_.has_value();
}

// Starting a process takes longer than a short trace does, so a few candidates share each.
std::optional<ShrinkChoice> Explainer::Search::choose(const Candidates& candidates) {
  constexpr std::size_t kMostStepsAtOnce = 50;
  const Rules& rules = explainer_.rules();
  for (std::size_t next = 0; next < candidates.count && !repeats_known_mistake();) {
    const double seconds_left = explainer_.program_.budget().seconds_left();
    if (spent_ > kMostEffortPerFailure || seconds_left < std::max(seconds_for_others_, 0.0)) break;
    std::vector<Trace> batch;
    std::vector<std::size_t> indices;
    // Each hang is waited for, so none is run that may not be needed.
    const std::size_t most_steps = best_->ending == Ending::Kind::kTimedOut ? 1 : kMostStepsAtOnce;
    for (std::size_t steps = 0; next < candidates.count && steps < most_steps; ++next) {
      std::optional<Trace> calls = candidates.make(next);
      if (!calls || (rules.is_adapted() && !has_same_rules(*calls, best_->calls)) ||
          (rules.any && !rules.buddies && asks_too_much(*calls, best_->calls, *rules.any)))
        continue;
      steps += calls->steps.size();
      batch.push_back(*std::move(calls));
      indices.push_back(next);
    }
    std::optional<ShrinkChoice> choice;
    explainer_.observe_each(batch, with_time_scale(conditions_, kShrinkingTimeScale), every_info_,
                            spent_, [&](std::size_t i, std::optional<Evidence> found) {
                              if (!found || !is_same(*found)) return true;
                              best_ = std::move(found);
                              choice = {indices[i], best_->calls};
                              return false;
                            });
    if (choice) return choice;
  }
  return std::nullopt;
}

// If the failing call is a realloc, tries the equivalent free and malloc in its place. If those
// fail too, the mistake is in them, so they become the best trace. Returns whether that happened.
bool Explainer::Search::reduce_realloc() {
  const Evidence& evidence = *best_;
  const bool should_fail = evidence.limited || (evidence.expected == evidence.before &&
                                                evidence.seen.returned == kNullAddress &&
                                                evidence.kind != Fault::Kind::kRefused);
  if (evidence.failing_call().op != Op::kRealloc) return false;
  Trace calls = evidence.calls;
  if (evidence.pointer == Pointer::kNullPointer) {
    calls.steps.back().pointer = kNull;
  } else if (evidence.failing_call().size > 0 && (!evidence.target || should_fail)) {
    return false;
  }
  std::optional<Evidence> found = observe(without_realloc(calls, calls.steps.size() - 1));
  if (!found || found->ending != evidence.ending || found->failing_call().op == Op::kRealloc)
    return false;
  best_ = std::move(found);
  return true;
}

}  // namespace buddylab
