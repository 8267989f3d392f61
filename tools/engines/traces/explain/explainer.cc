#include "tools/engines/traces/explain/explainer.h"

#include <fmt/core.h>
#include <algorithm>

#include "golden/replay/ending.h"
#include "golden/trace/edit.h"
#include "golden/trace/shrink.h"
#include "tools/engines/traces/explain/frames.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab {
namespace {

constexpr Effort kMostEffortPerFailure = 100'000;
// A call normally takes microseconds, so during shrinking a call counts as hung after this fraction
// of the usual time limit.
constexpr double kShrinkingTimeScale = 0.02;
// The same for the first run with added info steps, which may hang where the trace did not.
constexpr double kFirstTimeScale = 0.2;
// An info step after each call shows which call is to blame, but costs too much in a trace that is
// longer than this.
constexpr std::size_t kMostStepsWithEveryInfo = 150;
// A trace stays longer than this mostly if virtual_info is so slow that shrinking had to stop.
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

std::string kind_of(const Evidence& evidence) {
  return key_of({}, evidence.conditions) + evidence.symptom();
}

// The fault at the last step, as a sentence.
std::string describe_last_step(const Trace& trace, const Fault& fault) {
  const std::string step = format_step(trace, trace.steps.back());
  if (trace.steps.back().op != Op::kInfo) return fmt::format("`{}` {}.", step, fault.message);
  const auto call = std::find_if(trace.steps.rbegin(), trace.steps.rend(),
                                 [](const Step& each) { return each.op != Op::kInfo; });
  return fmt::format("After `{}`, `info` {}.", format_step(trace, *call), fault.message);
}

}  // namespace

Reproducer unshrunk(const Trace& trace, const JudgedRun& judged, const Rules& rules,
                    const Conditions& conditions) {
  const Trace failing = prefix(trace, judged.fault->step + 1);
  Evidence evidence = gather_evidence(trace, judged, rules);
  evidence.conditions = conditions;
  return {failing, describe_last_step(failing, *judged.fault), evidence, symptom_of(evidence)};
}

// The search for the smallest trace that shows one failure.
class Explainer::Search {
 public:
  Search(Explainer& explainer, Conditions conditions, const std::set<std::string>& known_causes)
      : explainer_(explainer), conditions_(std::move(conditions)), known_causes_(known_causes) {}

  // If the search came upon a mistake that has been explained already, that explanation.
  const std::optional<Reproducer>& repeated() const { return repeated_; }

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
    if (bisect() && is_known_by_name()) return best_;
    every_info_ = every_info_ && !is_hindered_by_info();
    do {
      shrink(Trace(best_->calls),
             [this](const Candidates& candidates) { return choose(candidates); });
    } while (!repeated_ && reduce_realloc());
    bisect();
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
    if (is_short(best_->calls)) return found.symptom() == best_->symptom();
    const bool bad_realloc = found.failing_call().op == Op::kRealloc && !found.target &&
                             found.pointer != Pointer::kNullPointer;
    return !bad_realloc && found.ending == best_->ending;
  }

  // A long trace has an info step only at its end, so a wrong heap there may be the work of any
  // call. Cuts it off at a call that finds the heap right and leaves it wrong. Returns whether it
  // was such a trace.
  bool bisect() {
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

  // A long trace is the dearest to shrink, and often shows its mistake as it stands. A mere symptom
  // will not do here, since shrinking might find a name for it.
  bool is_known_by_name() {
    best_->conditions = conditions_;
    repeated_ = explainer_.find_known(*best_, known_causes_);
    if (repeated_ && repeated_->cause.is_symptom) repeated_.reset();
    return repeated_.has_value();
  }

  // Whether info steps that the fault does not need are so slow that they would be taken for hangs.
  bool is_hindered_by_info() {
    if (best_->in_info || best_->calls.steps.size() <= kMostStepsOfExperimentWithEveryInfo)
      return false;
    const std::optional<Evidence> hurried = explainer_.observe(
        best_->calls, with_time_scale(conditions_, kShrinkingTimeScale / 2), true, spent_);
    return hurried && hurried->in_info && hurried->ending == Ending::Kind::kTimedOut;
  }

  // Most failures only show again a mistake that is known. So each time that the trace has become
  // half as long, it is diagnosed, and if that names a known mistake the search is over.
  bool repeats_known_mistake() {
    const std::size_t length = best_->calls.steps.size();
    if (repeated_ || length > std::min(next_look_, kMostStepsOfExperimentWithEveryInfo))
      return repeated_.has_value();
    next_look_ = length / 2;
    best_->conditions = conditions_;
    repeated_ = explainer_.find_known(*best_, known_causes_);
    return repeated_.has_value();
  }

  // Starting a process takes longer than a short trace does, so a few candidates share each.
  std::optional<ShrinkChoice> choose(const Candidates& candidates) {
    constexpr std::size_t kMostStepsAtOnce = 50;
    const Rules& rules = explainer_.rules();
    for (std::size_t next = 0; next < candidates.count && !repeats_known_mistake();) {
      if (spent_ > kMostEffortPerFailure || explainer_.program_.budget().is_spent()) break;
      std::vector<Trace> batch;
      std::vector<std::size_t> indices;
      // Each hang is waited for, so none is run that may not be needed.
      const std::size_t most_steps =
          best_->ending == Ending::Kind::kTimedOut ? 1 : kMostStepsAtOnce;
      for (std::size_t steps = 0; next < candidates.count && steps < most_steps; ++next) {
        std::optional<Trace> calls = candidates.make(next);
        if (!calls || (rules.is_adapted() && !has_same_rules(*calls, best_->calls)) ||
            (rules.any && asks_too_much(*calls, best_->calls, *rules.any)))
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
  const std::set<std::string>& known_causes_;
  std::optional<Reproducer> repeated_;
  std::size_t next_look_ = SIZE_MAX;
  std::optional<Evidence> best_;
  bool every_info_ = true;
  Effort spent_ = 0;
};

template <class Value, class Make>
Value Explainer::cached(std::map<std::string, Value>& known, const std::string& key, Make make) {
  if (const std::lock_guard lock(mutex_); known.contains(key)) return known.at(key);
  Value value = make();
  if (const std::lock_guard lock(mutex_); key.size() < 400) known.emplace(key, value);
  return value;
}

void Explainer::observe_each(std::span<const Trace> all, const Conditions& conditions,
                             bool every_info, Effort& spent, const EvidenceVisitor& visit) {
  const auto key = [&](std::size_t i) {
    return (every_info ? "+" : "-") + key_of(all[i], conditions);
  };
  const auto with_infos = [&](const Trace& calls) {
    return every_info && is_short(calls) ? with_every_info(calls) : with_last_info(calls);
  };
  const auto is_known = [&](std::size_t i) {
    const std::string text = key(i);
    const std::lock_guard lock(mutex_);
    return observed_.contains(text);
  };
  const auto take = [&](std::size_t i, const Trace& trace, const std::function<JudgedRun()>& run) {
    auto [evidence, effort] = cached(observed_, key(i), [&] {
      const JudgedRun judged = run();
      return std::pair(
          judged.fault ? std::optional(gather_evidence(trace, judged, rules())) : std::nullopt,
          effort_of(judged.run));
    });
    spent += effort;
    return visit(i, std::move(evidence));
  };
  // Those that are known, and one that is left over, need no process to share.
  std::size_t first = 0;
  for (; first < all.size() && (first + 1 == all.size() || is_known(first)); ++first) {
    const Trace trace = with_infos(all[first]);
    if (!take(first, trace, [&] { return run_and_judge(program_, trace, rules(), conditions); }))
      return;
  }
  std::vector<Trace> traces(all.size() - first);
  std::ranges::transform(all.subspan(first), traces.begin(), with_infos);
  run_each(program_, traces, conditions, [&](std::size_t i, ProfiledRun& run) {
    return take(first + i, traces[i], [&] {
      return with_second_chance(program_, traces[i], rules(), conditions,
                                judge_run(traces[i], std::move(run), rules()));
    });
  });
}

std::optional<Evidence> Explainer::observe(const Trace& calls, const Conditions& conditions,
                                           bool every_info, Effort& spent) {
  std::optional<Evidence> evidence;
  observe_each({&calls, 1}, conditions, every_info, spent,
               [&](std::size_t, std::optional<Evidence> found) {
                 evidence = std::move(found);
                 return true;
               });
  return evidence;
}

Cause Explainer::name_mistake(Evidence evidence) {
  const std::size_t length = evidence.calls.steps.size();
  evidence.does_nothing = idle_.contains(evidence.failing_call().op);
  Effort spent = 0;
  const Experiment passes = [&](const std::optional<Trace>& other, const Conditions& changed) {
    return length <= kMostStepsOfExperiment && other &&
           (rules().any ||
            rules().model(other->init().initial_size, other->init().min_size) != nullptr) &&
           !observe(*other, with_time_scale(changed, 2 * kShrinkingTimeScale),
                    length <= kMostStepsOfExperimentWithEveryInfo, spent);
  };
  return diagnose(evidence, passes, setup_.diagnoses);
}

std::optional<Reproducer> Explainer::find_known(const Evidence& evidence,
                                                const std::set<std::string>& known_causes) {
  std::map<std::string, Reproducer> alike;
  if (const std::lock_guard lock(mutex_); known_.contains(kind_of(evidence)))
    alike = known_.at(kind_of(evidence));
  std::erase_if(alike, [&](const auto& each) { return !known_causes.contains(each.first); });
  const auto same = alike.empty() ? alike.end() : alike.find(name_mistake(evidence).id);
  return same == alike.end() ? std::nullopt : std::optional(same->second);
}

// Checks that the shrunk trace fails exactly as the student will be given it, and then builds its
// reproducer. Returns nullopt if it does not fail.
std::optional<Reproducer> Explainer::confirm(Evidence evidence, const Conditions& usual) {
  const Trace& calls = evidence.calls;
  // The check has already waited its full time for a hang.
  const Conditions patient = with_time_scale(usual, 5 * kShrinkingTimeScale);
  const Conditions conditions = evidence.ending == Ending::Kind::kTimedOut ? patient : usual;
  Trace reproducer = evidence.in_info ? with_last_info(calls) : calls;
  JudgedRun judged = run_and_judge(program_, reproducer, rules(), conditions);
  if (!judged.fault && is_short(calls)) {
    reproducer = with_every_info(calls);
    judged = run_and_judge(program_, reproducer, rules(), conditions);
  }
  if (!judged.fault) return std::nullopt;

  Reproducer result = unshrunk(reproducer, judged, rules(), usual);
  if (!rules().any) {
    result.frames =
        draw_frames(program_, calls, rules(), with_time_scale(usual, kShrinkingTimeScale));
    result.frames.back() = frame_of(calls, evidence.expected, evidence.actual);
  }
  const std::vector<CallProfile> profiles =
      watch_reproducer(program_, usual, judged.run.ending, evidence, result.lines);
  evidence.conditions = usual;
  result.cause = name_mistake(evidence);
  // The model is never refused memory, so its heap is that after a request that succeeds.
  if (const Op op = evidence.failing_call().op;
      result.cause.id == "refused-sbrk" && evidence.limited &&
      (op == Op::kMalloc || op == Op::kRealloc) && !result.frames.empty())
    result.frames.back() = frame_of(calls, evidence.before, evidence.actual);
  const std::size_t faulty_call = result.cause.earlier_call.value_or(calls.steps.size() - 1);
  if (faulty_call < profiles.size()) result.profile = profiles[faulty_call];
  for (const CallProfile& earlier :
       std::span(profiles).first(std::min(faulty_call, profiles.size()))) {
    result.earlier_calls.insert(result.earlier_calls.end(), earlier.begin(), earlier.end());
  }
  result.evidence = std::move(evidence);
  return result;
}

std::optional<Reproducer> Explainer::explain(const Reproducer& failing,
                                             const std::set<std::string>& known_causes,
                                             bool is_disclosed) {
  const Conditions& conditions = failing.evidence.conditions;
  const bool stops_in_info =
      failing.evidence.kind == Fault::Kind::kStopped && failing.evidence.in_info;
  Search search(*this, conditions, known_causes);
  const auto evidence = search.from(
      failing.evidence.calls, failing.evidence.ending == Ending::Kind::kTimedOut, stops_in_info);
  if (!evidence || search.repeated()) return search.repeated();
  std::optional<Reproducer> found = cached(confirmed_, key_of(evidence->calls, conditions),
                                           [&] { return confirm(*evidence, conditions); });
  // Where a call stops or writes tells such failures apart, and only their own runs can show that.
  if (found && is_disclosed && found->lines.empty() &&
      found->evidence.kind != Fault::Kind::kStopped) {
    const std::lock_guard lock(mutex_);
    const auto rank = [](const Reproducer& each) {
      return std::pair(each.trace.steps.size(), format_trace(each.trace));
    };
    Reproducer& known =
        known_[kind_of(found->evidence)].try_emplace(found->cause.id, *found).first->second;
    if (rank(*found) < rank(known)) known = *found;
  }
  return found;
}

}  // namespace buddylab
