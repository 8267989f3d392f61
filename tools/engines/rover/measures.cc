#include "tools/engines/rover/measures.h"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/parallel.h"
#include "support/rng.h"
#include "tools/engines/rover/detour.h"
#include "tools/engines/rover/script_failure.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/campaign.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"
#include "tools/engines/rover/verdict.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/measure.h"
#include "tools/grader/outcome.h"
#include "tools/grader/result.h"

namespace buddylab::storm::rover {
namespace {

constexpr const char* kBasics = "contract/random";
constexpr const char* kSurvivalCheck = "storms/survival";

// A figure, and the judged outcome of the runs that it comes from.
struct Taken {
  Outcome run;
  double value = 0;
};

Outcome outcome_of(const Script& script, const ScriptResult& result, const Grading& grading,
                   const ScriptRunner& runner) {
  if (!result.is_fault())
    return result.ending.is_complete() ? Outcome::passed() : Outcome::out_of_time();
  ScriptFault fault{script, result};
  fault.script.steps.resize(result.step + 1);
  return Outcome::failed(std::make_shared<ScriptFailure>(
      runner, &grading.program, fault, "A figure counts only from calls that all go right."));
}

// The instructions of a call, over rounds of free, malloc, write and read among 32 live blocks.
Taken speed(const Grading& grading) {
  Rng rng(grading.course.rubric.seed, "speed");
  Script script(rng, kCampaignHeap);
  for (int i = 0; i < 32; ++i) script.malloc_and_write(rng.between(16, 512));
  const std::size_t first = script.steps.size();
  for (int i = 0; i < 100; ++i) {
    script.free(script.any_live());
    script.read(script.malloc_and_write(rng.between(16, 512)));
  }
  const ProfiledScript run = run_confined(grading.program, script, {}, true);
  const auto counting = [&program = grading.program](const Script& again) {
    return run_confined(program, again, {}, true).result;
  };
  const Outcome outcome = outcome_of(script, run.result, grading, counting);
  if (!outcome.has_passed()) return {outcome};
  double total = 0;
  for (const std::uint32_t count : std::span(run.instructions).subspan(first)) total += count;
  return {outcome, total / static_cast<double>(script.steps.size() - first)};
}

// The share of a full heap, and of the variables, that holds no requested byte.
Taken overhead(const Grading& grading) {
  Rng rng(grading.course.rubric.seed, "overhead");
  Script script(rng, kCampaignHeap);
  script.expect = Expect::kEither;
  std::uint64_t served = 0;
  while (served <= kCampaignHeap) served += script.size_of(script.malloc(rng.between(16, 512)));
  const ScriptResult result = confined(grading.program)(script);

  for (const std::size_t step : result.refusals) served -= script.steps[step].action.size;
  return {outcome_of(script, result, grading, confined(grading.program)),
          1 - static_cast<double>(served) /
                  static_cast<double>(kCampaignHeap + grading.program.writable_bytes())};
}

// The share of calls that succeed after 8 flips. A trial that goes wrong, or is not run to
// the end, counts as none.
Taken run_survival_trials(const Grading& grading) {
  const std::set<Symptom> charged = charged_elsewhere(grading, kSurvivalCheck);
  std::vector<double> shares(24);
  parallel_for(shares.size(), grading.options.jobs, [&](std::size_t trial) {
    Rng rng(grading.course.rubric.seed, fmt::format("survival {}", trial));
    Script script = standard_trial(rng, Hazard::kFlips, 8);
    script.steps.pop_back();  // What is written outside the heap has a check of its own.
    if (!charged.empty()) find_own_failure(confined(grading.program), script, false, charged);
    const ScriptResult result = confined(grading.program)(script);
    const auto calls = std::ranges::count_if(script.steps, [](const ScriptLine& step) {
      return step.expect == Expect::kEither && step.action.is_call() &&
             step.action.kind != ActionKind::kFree;
    });
    // A block that is never handed out is not written or read either, so those calls are lost too.
    const auto lost = std::ranges::count_if(
                          result.refusals,
                          [&](std::size_t step) { return script.steps[step].action.allocates(); }) *
                          2 +
                      std::ssize(result.refusals);
    shares[trial] = result.is_fault() || !result.ending.is_complete()
                        ? 0
                        : std::max(0.0, 1 - static_cast<double>(lost) / static_cast<double>(calls));
  });
  double total = 0;
  for (const double share : shares) total += share;
  return {Outcome::passed(), total / static_cast<double>(shares.size())};
}

// Both a check and a measure ask for it.
Taken survival(const Grading& grading) {
  return grading.once<Taken>([&] { return run_survival_trials(grading); });
}

struct Kind {
  std::string group;
  std::string description;
  CauseKey shortfall;
  Measure figure;
  Taken (*take)(const Grading&);
};

const Kind kKinds[] = {{"speed",
                        "The instructions that a call takes, on average.",
                        "speed",
                        {"instructions per call", 0, true},
                        speed},
                       {"overhead",
                        "The share of a full heap that holds no requested byte.",
                        "overhead",
                        {"overhead (%)", 0, true},
                        overhead},
                       {"survival",
                        "The share of calls that still succeed after a storm of 8 flips.",
                        "survival",
                        {"survival (%)"},
                        survival}};

Outcome take_on_scale(const Kind& kind, const Grading& grading, const MeasureScale& scale) {
  const Taken taken = kind.take(grading);
  return measure(grading, scale, taken.run, [&]() -> Reading {
    const double unit = scale.goes_by_doublings ? 1 : 100;
    return {
        taken.value,
        {.observed = fmt::format("{}: {}. It earns full marks at {:.0f}, and nothing at {:.0f}.",
                                 kind.figure.name, std::round(10 * unit * taken.value) / 10,
                                 unit * scale.thresholds.full_at, unit * scale.thresholds.none_at),
         .cause = cause(kind.shortfall),
         .lines = line_of_function(grading.program, "mm_malloc",
                                   "Blocks are laid out in this function.")}};
  });
}

Outcome take_measure(const Kind& kind, const Grading& grading) {
  return take_on_scale(
      kind, grading,
      {kind.figure, grading.course.rubric.thresholds.at(kind.group), kind.group == "speed"});
}

// A figure that earns no marks is not worth a grader error, as on a machine that cannot count.
Outcome take_if_possible(const Kind& kind, const Grading& grading) try {
  return grading.find(kBasics) == nullptr ? Outcome::left_out("") : take_measure(kind, grading);
} catch (const std::runtime_error&) {
  return Outcome::left_out("");
}

}  // namespace

CheckSpec survival_check() {
  // To refuse just the blocks that were hit gives about 0.94, which has to earn full marks.
  constexpr Thresholds kThresholds{.none_at = 0.6, .full_at = 0.91};
  const std::vector<std::string> explaining = {"storms/payload", "storms/bookkeeping",
                                               "storms/containment", "storms/flips-8"};
  const Kind& kind = *std::ranges::find(kKinds, "survival", &Kind::group);
  const auto run = [=](const Grading& grading) {
    Outcome outcome = take_on_scale(kind, grading, {{}, kThresholds});
    for (const std::string& name : explaining) {
      const CheckRun* const other = grading.find(name);
      if (outcome.failure && other != nullptr && !other->outcome.has_passed())
        outcome.because_of.push_back(name);
    }
    return outcome;
  };
  std::vector<std::string> after = basic_checks();
  after.insert(after.end(), explaining.begin(), explaining.end());
  return {.name = kSurvivalCheck,
          .group = "storms",
          .description = kind.description,
          .run = run,
          .after = after,
          .follows = "storms/flips-8"};
}

void add_measures(const Rubric& rubric, Plan& plan) {
  for (const Kind& kind : kKinds) {
    const bool is_marked = rubric.groups.contains(kind.group) && rubric.groups.at(kind.group) > 0;
    const auto run = [&kind, is_marked](const Grading& grading) {
      return (is_marked ? take_measure : take_if_possible)(kind, grading);
    };
    (is_marked ? plan.checks : plan.unmarked)
        .push_back({.name = kind.group + "/measure",
                    .group = kind.group,
                    .description = kind.description,
                    .run = run,
                    .after = basic_checks(),
                    .needs = kBasics});
  }
}

}  // namespace buddylab::storm::rover
