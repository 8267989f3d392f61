#include "tools/engines/traces/explain/explainer.h"

#include <fmt/core.h>
#include <algorithm>

#include "golden/replay/ending.h"
#include "golden/trace/edit.h"
#include "tools/engines/traces/explain/frames.h"
#include "tools/engines/traces/explain/search.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab {
namespace {

std::string key_of(const Trace& calls, const Conditions& conditions) {
  return fmt::format("{} {:d}{:d}{:d}{:d} {} {}\n{}", static_cast<int>(conditions.fill),
                     conditions.leave_blocks_alone, conditions.measures_spill,
                     conditions.calls_own_check, conditions.plays_twice, conditions.report,
                     conditions.time_scale, format_trace(calls));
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

Explainer& Explainer::following_placement() {
  if (rules().buddies && !rules().buddies->keeps_lower && !rules().buddies->takes_lowest)
    return *this;
  const std::lock_guard lock(mutex_);
  if (!following_placement_) {
    TraceRules lenient = setup_;
    lenient.rules.follows_placement = !rules().buddies;
    if (rules().buddies)
      lenient.rules.buddies = std::make_shared<BuddyRules>(rules().buddies->with_any_choice());
    following_placement_ = std::make_unique<Explainer>(program_, std::move(lenient));
  }
  return *following_placement_;
}

Cause Explainer::name_mistake(Evidence& evidence) {
  const std::size_t length = evidence.calls.steps.size();
  evidence.does_nothing = idle_.contains(evidence.failing_call().op);
  if (rules().buddies)
    evidence.survey = surveyor_.survey(
        evidence.calls, {.fill = evidence.conditions.fill, .time_scale = 2 * kShrinkingTimeScale});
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

std::optional<Reproducer> Explainer::find_known(Evidence evidence, const Conditions& conditions,
                                                const std::set<std::string>& known_causes) {
  evidence.conditions = conditions;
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
  Trace reproducer = rules().follows_placement ? with_every_info(calls)
                     : evidence.in_info        ? with_last_info(calls)
                                               : calls;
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
  for (const Survey::Call& call : evidence.survey.calls)
    result.frames.push_back(frame_of(prefix(calls, call.index + 1), call.expected, call.actual));
  // The model is never refused memory, so its heap is that after a request that succeeds.
  if (const Op op = evidence.failing_call().op;
      result.cause.id == "refused-sbrk" && evidence.limited &&
      (op == Op::kMalloc || op == Op::kRealloc) && !result.frames.empty())
    result.frames.back() = frame_of(calls, evidence.before, evidence.actual);
  const std::size_t faulty_call = result.cause.earlier_call.value_or(calls.steps.size() - 1);
  if (faulty_call < profiles.size()) result.profile = profiles[faulty_call];
  for (std::size_t i = faulty_call + 1; result.cause.may_be_later_call && i + 1 < profiles.size();
       ++i)
    result.profile.insert(result.profile.end(), profiles[i].begin(), profiles[i].end());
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
