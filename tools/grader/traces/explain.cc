#include "tools/grader/traces/explain.h"

#include <fmt/core.h>

#include <algorithm>

#include "tools/grader/traces/edit.h"
#include "tools/grader/traces/frames.h"
#include "tools/grader/traces/shrink.h"

namespace buddylab {
namespace {

constexpr double kSecondsPerFailure = 3;
constexpr double kSecondsInAll = 14;
// A call takes microseconds, so a candidate is taken to hang far sooner than a graded trace is.
constexpr double kHaste = 0.04;
// An info after each call shows which one is to blame, but costs too much in a longer trace.
constexpr std::size_t kShort = 150;

bool is_short(const Trace& calls) { return calls.steps.size() <= kShort; }

Conditions hurried(Conditions conditions, double patience) {
  conditions.patience = patience;
  return conditions;
}

std::string key_of(const Trace& calls, const Conditions& conditions) {
  return fmt::format("{} {} {}\n{}", static_cast<int>(conditions.fill),
                     conditions.leave_blocks_alone, conditions.patience, format_trace(calls));
}

// The fault at the last step, as a sentence.
std::string tell(const Trace& trace, const Fault& fault) {
  const std::string step = format_step(trace, trace.steps.back());
  if (trace.steps.back().op != Op::kInfo) return fmt::format("`{}` {}.", step, fault.message);
  const auto call = std::find_if(trace.steps.rbegin(), trace.steps.rend(),
                                 [](const Step& each) { return each.op != Op::kInfo; });
  return fmt::format("After `{}`, `info` {}.", format_step(trace, *call), fault.message);
}

// For failures with no named cause.
std::string symptom_of(const Evidence& e) {
  constexpr std::string_view kOps[] = {"init", "malloc", "free", "realloc", "limit", "info"};
  constexpr std::string_view kSymptoms[] = {"stops",        "refuses", "accepts",
                                            "outside-heap", "overlap", "out-of-order",
                                            "not-copied",   "damage",  "wrong-heap"};
  return fmt::format("unknown/{}/{}", kOps[static_cast<int>(e.culprit().op)],
                     kSymptoms[static_cast<int>(e.kind)]);
}

}  // namespace

// The search for the smallest trace that shows one failure.
class Explainer::Search {
 public:
  Search(Explainer& explainer, Conditions conditions)
      : explainer_(explainer), conditions_(conditions) {}

  std::optional<Evidence> from(const Trace& calls, bool hangs) {
    const Conditions first = hurried(conditions_, hangs ? kHaste : 1);
    best_ = explainer_.observe(calls, first, every_info_, spent_);
    // An info may have a fault of its own, or may hide this one.
    if (!best_ || (best_->in_info && best_->ending != Ending::kComplete &&
                   best_->calls.steps.size() < calls.steps.size())) {
      every_info_ = false;
      best_ = explainer_.observe(calls, first, every_info_, spent_);
    }
    if (!best_) return best_;
    do {
      shrink(Trace(best_->calls),
             [this](const Candidates& candidates) { return choose(candidates); });
    } while (blame_malloc_or_free());
    return best_;
  }

 private:
  std::optional<Evidence> observe(const Trace& calls) {
    return explainer_.observe(calls, hurried(conditions_, kHaste), every_info_, spent_);
  }

  // Until the trace is short the culprit is not known, and any failure will do but that of a rule
  // which the course may have switched off.
  bool is_same(const Evidence& found) const {
    if (is_short(best_->calls)) return found.same_symptom(*best_);
    const bool bad_realloc = found.culprit().op == Op::kRealloc && !found.target &&
                             found.pointer != Pointer::kNullPointer;
    return !bad_realloc && found.ending == best_->ending;
  }

  std::optional<Choice> choose(const Candidates& candidates) {
    for (std::size_t i = 0; i < candidates.count; ++i) {
      if (spent_ > kSecondsPerFailure || explainer_.cpu_seconds_ > kSecondsInAll) break;
      const std::optional<Trace> calls = candidates.make(i);
      std::optional<Evidence> found = calls ? observe(*calls) : std::nullopt;
      if (!found || !is_same(*found)) continue;
      best_ = std::move(found);
      return Choice{i, best_->calls};
    }
    return std::nullopt;
  }

  // A realloc that goes wrong only because malloc or free does is their fault.
  bool blame_malloc_or_free() {
    const Evidence& e = *best_;
    const bool should_fail = e.kind == Fault::Kind::kAccepted || e.limited ||
                             (e.expected == e.before && e.seen.returned == kNullAddress &&
                              e.kind != Fault::Kind::kRefused);
    if (e.culprit().op != Op::kRealloc) return false;
    Trace calls = e.calls;
    if (e.pointer == Pointer::kNullPointer) {
      calls.steps.back().pointer = kNull;
    } else if (e.culprit().size > 0 && (!e.target || should_fail)) {
      return false;
    }
    std::optional<Evidence> found = observe(without_realloc(calls, calls.steps.size() - 1));
    if (!found || found->ending != e.ending || found->culprit().op == Op::kRealloc) return false;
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
Value Explainer::remember(std::map<std::string, Value>& known, const std::string& key, Make make) {
  if (const std::lock_guard lock(mutex_); known.contains(key)) return known.at(key);
  Value value = make();
  if (const std::lock_guard lock(mutex_); key.size() < 400) known.emplace(key, value);
  return value;
}

std::optional<Evidence> Explainer::observe(const Trace& calls, const Conditions& conditions,
                                           bool every_info, double& cpu_seconds) {
  return remember(observed_, (every_info ? "+" : "-") + key_of(calls, conditions),
                  [&]() -> std::optional<Evidence> {
                    const Trace trace = every_info && is_short(calls) ? with_every_info(calls)
                                                                      : with_last_info(calls);
                    const Trial trial = try_trace(program_, trace, rules_, conditions);
                    cpu_seconds += trial.run.cpu_seconds;
                    cpu_seconds_ += trial.run.cpu_seconds;
                    if (!trial.fault) return std::nullopt;
                    return gather_evidence(trace, trial, rules_);
                  });
}

// The reproducer has to fail as it stands, under the limits of grading.
std::optional<Check> Explainer::confirm(const Evidence& evidence, const Conditions& conditions) {
  const Trace& calls = evidence.calls;
  Trace reproducer = evidence.in_info ? with_last_info(calls) : calls;
  Trial trial = try_trace(program_, reproducer, rules_, conditions);
  if (!trial.fault && is_short(calls)) {
    reproducer = with_every_info(calls);
    trial = try_trace(program_, reproducer, rules_, conditions);
  }
  if (!trial.fault) return std::nullopt;

  Check told;
  reproducer = prefix(reproducer, trial.fault->step + 1);
  told.reproducer = format_trace(reproducer);
  told.observed = tell(reproducer, *trial.fault);
  told.frames = draw_frames(program_, calls, rules_, hurried(conditions, 5 * kHaste));
  told.frames.back() = frame_of(calls, evidence.expected, evidence.actual);

  double spent = 0;
  const Experiment passes = [&](const std::optional<Trace>& other, const Conditions& changed) {
    return other && rules_.model(other->init().initial_size, other->init().min_size) != nullptr &&
           !observe(*other, hurried(changed, 5 * kHaste), true, spent);
  };
  const auto cause = is_short(calls) && conditions.fill != Fill::kJunk
                         ? diagnose(evidence, passes, mistakes_)
                         : std::nullopt;
  told.cause = cause ? cause->id : symptom_of(evidence);
  told.hint = cause ? cause->sentence : "";
  return told;
}

void Explainer::explain(const Trace& trace, const Trial& trial, Check& check,
                        const Conditions& conditions) {
  const Trace failing = prefix(trace, trial.fault->step + 1);
  check.fail(tell(failing, *trial.fault));
  check.reproducer = format_trace(failing);
  check.cause = "unknown/" + check.name;

  const bool hangs =
      trial.fault->kind == Fault::Kind::kStopped && trial.run.ending == Ending::kTimedOut;
  const auto evidence = Search(*this, conditions).from(without(failing, Op::kInfo), hangs);
  if (!evidence) return;
  const std::optional<Check> told = remember(confirmed_, key_of(evidence->calls, conditions),
                                             [&] { return confirm(*evidence, conditions); });
  if (!told) return;
  check.reproducer = told->reproducer;
  check.observed = told->observed;
  check.frames = told->frames;
  check.cause = told->cause;
  check.hint = told->hint;
}

}  // namespace buddylab
