#include "tools/grader/explain/explainer.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/replay/ending.h"
#include "golden/trace/edit.h"
#include "golden/trace/shrink.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/evidence.h"
#include "tools/grader/explain/explanation.h"
#include "tools/grader/explain/frames.h"
#include "tools/grader/explain/source_lines.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/driver_session.h"

namespace buddylab {
namespace {

constexpr double kSecondsPerFailure = 0.6;
constexpr double kSecondsInAll = 3;
// A call normally takes microseconds, so during shrinking a call counts as hung after this fraction
// of the usual time limit.
constexpr double kShrinkingTimeScale = 0.02;
// The same for the first run with added info steps, which may hang where the trace did not.
constexpr double kFirstTimeScale = 0.2;
// An info step after each call shows which call is to blame, but costs too much in a trace that is
// longer than this.
constexpr std::size_t kMostStepsWithEveryInfo = 150;
constexpr std::size_t kMostStepsOfExperiment = 600;
// A trace stays longer than this mostly if virtual_info is so slow that shrinking ran out of time.
constexpr std::size_t kMostStepsOfExperimentWithEveryInfo = 20;

bool is_short(const Trace& calls) { return calls.steps.size() <= kMostStepsWithEveryInfo; }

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

Conditions with_time_scale(Conditions conditions, double time_scale) {
  conditions.time_scale = time_scale;
  return conditions;
}

std::string key_of(const Trace& calls, const Conditions& conditions) {
  return fmt::format("{} {:d}{:d}{:d}{:d} {}\n{}", static_cast<int>(conditions.fill),
                     conditions.leave_blocks_alone, conditions.measures_spill,
                     conditions.calls_own_check, conditions.plays_twice, conditions.time_scale,
                     format_trace(calls));
}

// The fault at the last step, as a sentence.
std::string describe_last_step(const Trace& trace, const Fault& fault) {
  const std::string step = format_step(trace, trace.steps.back());
  if (trace.steps.back().op != Op::kInfo) return fmt::format("`{}` {}.", step, fault.message);
  const auto call = std::find_if(trace.steps.rbegin(), trace.steps.rend(),
                                 [](const Step& each) { return each.op != Op::kInfo; });
  return fmt::format("After `{}`, `info` {}.", format_step(trace, *call), fault.message);
}

// Explains a failing run without running anything more: no shrinking, no heaps and no cause.
Explanation explain_as_is(const Trace& trace, const JudgedRun& judged) {
  const Trace failing = prefix(trace, judged.fault->step + 1);
  return {.reproducer = failing, .observed = describe_last_step(failing, *judged.fault)};
}

}  // namespace

// The search for the smallest trace that shows one failure.
class Explainer::Search {
 public:
  Search(Explainer& explainer, Conditions conditions)
      : explainer_(explainer), conditions_(std::move(conditions)) {}

  std::optional<Evidence> from(const Trace& calls, bool hangs, bool stops_in_info) {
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
    do {
      shrink(Trace(best_->calls),
             [this](const Candidates& candidates) { return choose(candidates); });
    } while (reduce_realloc());
    return best_;
  }

 private:
  std::optional<Evidence> observe(const Trace& calls) {
    return explainer_.observe(calls, with_time_scale(conditions_, kShrinkingTimeScale), every_info_,
                              spent_);
  }

  // Whether a candidate fails in the same way as the best trace so far. While the trace is long,
  // the failing call is not known, so any failure with the same ending is accepted. The exception
  // is a realloc of a bad pointer, because the course may have switched off the rule for that.
  bool is_same(const Evidence& found) const {
    if (is_short(best_->calls)) return found.same_symptom(*best_);
    const bool bad_realloc = found.failing_call().op == Op::kRealloc && !found.target &&
                             found.pointer != Pointer::kNullPointer;
    return !bad_realloc && found.ending == best_->ending;
  }

  std::optional<ShrinkChoice> choose(const Candidates& candidates) {
    for (std::size_t i = 0; i < candidates.count; ++i) {
      if (spent_ > kSecondsPerFailure || explainer_.cpu_seconds_ > kSecondsInAll) break;
      const std::optional<Trace> calls = candidates.make(i);
      const Rules& rules = explainer_.rules_;
      const bool applies = calls && (!rules.is_adapted() || has_same_rules(*calls, best_->calls)) &&
                           !(rules.any && asks_too_much(*calls, best_->calls, *rules.any));
      std::optional<Evidence> found = applies ? observe(*calls) : std::nullopt;
      if (!found || !is_same(*found)) continue;
      best_ = std::move(found);
      return ShrinkChoice{i, best_->calls};
    }
    return std::nullopt;
  }

  // If the failing call is a realloc, tries the equivalent free and malloc in its place. If those
  // fail too, the mistake is in them, so they become the best trace. Returns whether that happened.
  bool reduce_realloc() {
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

  Explainer& explainer_;
  Conditions conditions_;
  std::optional<Evidence> best_;
  bool every_info_ = true;
  double spent_ = 0;
};

template <class Value, class Make>
Value Explainer::cached(std::map<std::string, Value>& known, const std::string& key, Make make) {
  if (const std::lock_guard lock(mutex_); known.contains(key)) return known.at(key);
  Value value = make();
  if (const std::lock_guard lock(mutex_); key.size() < 400) known.emplace(key, value);
  return value;
}

std::optional<Evidence> Explainer::observe(const Trace& calls, const Conditions& conditions,
                                           bool every_info, double& cpu_seconds) {
  return cached(observed_, (every_info ? "+" : "-") + key_of(calls, conditions),
                [&]() -> std::optional<Evidence> {
                  const Trace trace = every_info && is_short(calls) ? with_every_info(calls)
                                                                    : with_last_info(calls);
                  const JudgedRun judged = run_and_judge(program_, trace, rules_, conditions);
                  cpu_seconds += judged.run.cpu_seconds;
                  cpu_seconds_ += judged.run.cpu_seconds;
                  if (!judged.fault) return std::nullopt;
                  return gather_evidence(trace, judged, rules_);
                });
}

// Checks that the shrunk trace fails exactly as the student will be given it, and then builds its
// explanation. Returns nullopt if it does not fail.
std::optional<Explanation> Explainer::confirm(Evidence evidence, const Conditions& usual) {
  const Trace& calls = evidence.calls;
  // The check has already waited its full time for a hang.
  const Conditions patient = with_time_scale(usual, 5 * kShrinkingTimeScale);
  const Conditions conditions = evidence.ending == Ending::Kind::kTimedOut ? patient : usual;
  Trace reproducer = evidence.in_info ? with_last_info(calls) : calls;
  JudgedRun judged = run_and_judge(program_, reproducer, rules_, conditions);
  if (!judged.fault && is_short(calls)) {
    reproducer = with_every_info(calls);
    judged = run_and_judge(program_, reproducer, rules_, conditions);
  }
  if (!judged.fault) return std::nullopt;

  Explanation explanation = explain_as_is(reproducer, judged);
  if (!rules_.any) {
    explanation.frames =
        draw_frames(program_, calls, rules_, with_time_scale(usual, kShrinkingTimeScale));
    explanation.frames.back() = frame_of(calls, evidence.expected, evidence.actual);
  }
  const std::vector<CallProfile> profiles =
      watch_reproducer(program_, usual, judged.run.ending, evidence, explanation.lines);
  evidence.conditions = usual;
  evidence.does_nothing = idle_.contains(evidence.failing_call().op);

  double spent = 0;
  const Experiment passes = [&](const std::optional<Trace>& other, const Conditions& changed) {
    return calls.steps.size() <= kMostStepsOfExperiment && other &&
           (rules_.any ||
            rules_.model(other->init().initial_size, other->init().min_size) != nullptr) &&
           !observe(*other, with_time_scale(changed, 2 * kShrinkingTimeScale),
                    calls.steps.size() <= kMostStepsOfExperimentWithEveryInfo, spent);
  };
  explanation.cause = diagnose(evidence, passes, diagnoses_);
  const std::size_t faulty_call = explanation.cause->earlier_call.value_or(calls.steps.size() - 1);
  if (faulty_call < profiles.size()) explanation.profile = profiles[faulty_call];
  for (const CallProfile& earlier :
       std::span(profiles).first(std::min(faulty_call, profiles.size()))) {
    explanation.earlier_calls.insert(explanation.earlier_calls.end(), earlier.begin(),
                                     earlier.end());
  }
  explanation.evidence = std::move(evidence);
  return explanation;
}

Explanation Explainer::explain(const Trace& trace, const JudgedRun& judged,
                               const Conditions& conditions) {
  Explanation unshrunk = explain_as_is(trace, judged);
  const bool hangs = judged.fault->kind == Fault::Kind::kStopped &&
                     judged.run.ending.kind == Ending::Kind::kTimedOut;
  const bool stops_in_info = judged.fault->kind == Fault::Kind::kStopped &&
                             unshrunk.reproducer.steps.back().op == Op::kInfo;
  const auto evidence =
      Search(*this, conditions).from(without(unshrunk.reproducer, Op::kInfo), hangs, stops_in_info);
  if (!evidence) return unshrunk;
  return cached(confirmed_, key_of(evidence->calls, conditions),
                [&] { return confirm(*evidence, conditions); })
      .value_or(unshrunk);
}

}  // namespace buddylab
