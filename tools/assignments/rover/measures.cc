#include "tools/assignments/rover/measures.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "support/parallel.h"
#include "support/rng.h"
#include "tools/assignments/rover/checks.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/course.h"
#include "tools/grader/rule_checks.h"
#include "tools/storm/campaign.h"
#include "tools/storm/script_runner.h"

namespace buddylab::storm::rover {
namespace {

// Each of these returns nullopt if the allocator goes wrong, so that there is no figure.

// The instructions of a call, over rounds of free, malloc, write and read among 32 live blocks.
std::optional<double> speed(const GradingContext& context) {
  Rng rng(context.course.rubric.seed, "speed");
  Script script(rng, kCampaignHeap);
  for (int i = 0; i < 32; ++i) script.malloc_and_write(rng.between(16, 512));
  const std::size_t first = script.steps.size();
  for (int i = 0; i < 100; ++i) {
    script.free(script.any_live());
    script.read(script.malloc_and_write(rng.between(16, 512)));
  }
  const ProfiledScript run = run_confined(context.program, script, {}, true);
  if (run.result.is_fault() || run.instructions.size() != script.steps.size()) return std::nullopt;
  double total = 0;
  for (const std::uint32_t count : std::span(run.instructions).subspan(first)) total += count;
  return total / static_cast<double>(script.steps.size() - first);
}

// The share of a full heap, and of the variables, that holds no requested byte.
std::optional<double> overhead(const GradingContext& context) {
  Rng rng(context.course.rubric.seed, "overhead");
  Script script(rng, kCampaignHeap);
  script.expect = Expect::kEither;
  std::uint64_t served = 0;
  while (served <= kCampaignHeap) served += script.size_of(script.malloc(rng.between(16, 512)));
  const ScriptResult result = confined(context.program)(script);
  if (result.is_fault()) return std::nullopt;
  for (const std::size_t step : result.refusals) served -= script.steps[step].action.size;
  return 1 - static_cast<double>(served) /
                 static_cast<double>(kCampaignHeap + context.program.writable_bytes());
}

// The share of calls that succeed after 8 flips. A trial with wrong data or a crash counts as none.
std::optional<double> survival(const GradingContext& context) {
  std::vector<double> shares(24);
  parallel_for(shares.size(), context.options.jobs, [&](std::size_t trial) {
    Rng rng(context.course.rubric.seed, fmt::format("survival {}", trial));
    const Script script = standard_trial(rng, Hazard::kFlips, 8);
    const ScriptResult result = confined(context.program)(script);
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
    shares[trial] = result.is_fault()
                        ? 0
                        : std::max(0.0, 1 - static_cast<double>(lost) / static_cast<double>(calls));
  });
  double total = 0;
  for (const double share : shares) total += share;
  return total / static_cast<double>(shares.size());
}

struct Kind {
  std::string group;
  std::string description;
  std::string title;
  Measure measure;
  std::optional<double> (*take)(const GradingContext&);

  std::string check_name() const { return group + "/measure"; }
};

const Kind kKinds[] = {{"speed",
                        "The instructions that a call takes, on average.",
                        "The calls take more instructions than they need",
                        {"instructions per call", 0, true},
                        speed},
                       {"overhead",
                        "The share of a full heap that holds no requested byte.",
                        "The bookkeeping is larger than it need be",
                        {"overhead (%)", 0, true},
                        overhead},
                       {"survival",
                        "The share of calls that still succeed after a storm of 8 flips.",
                        "A storm costs more than it need",
                        {"survival (%)"},
                        survival}};

// A figure that earns no marks is not worth a grader error.
std::optional<double> take(const Kind& kind, const GradingContext& context, bool is_marked) try {
  return kind.take(context);
} catch (const std::runtime_error&) {
  if (is_marked) throw;
  return std::nullopt;
}

}  // namespace

std::vector<Check> measure_checks(const Rubric& rubric) {
  std::vector<Check> checks;
  for (const Kind& kind : kKinds) {
    if (rubric.groups.contains(kind.group) && rubric.groups.at(kind.group) > 0)
      checks.push_back(
          {.name = kind.check_name(), .group = kind.group, .description = kind.description});
  }
  return checks;
}

void judge_measures(const GradingContext& context, Result& result) {
  const Check* const basics = result.find("contract/random");
  const Check* const obstacle = basics != nullptr && basics->verdict == Verdict::kFail
                                    ? basics
                                    : rule_that_hides_memory(result);
  for (const Kind& kind : kKinds) {
    Check* const check = result.find(kind.check_name());
    const bool is_wanted = obstacle == nullptr && (check != nullptr || basics != nullptr);
    const double figure = is_wanted ? take(kind, context, check != nullptr).value_or(NAN) : NAN;
    const bool is_count = kind.group == "speed";
    const double scale = is_count ? 1 : 100;
    if (!std::isnan(figure))
      result.measures.emplace_back(kind.measure).value = std::round(10 * scale * figure) / 10;
    if (check == nullptr) continue;
    if (!std::isnan(figure)) {
      const Thresholds& thresholds = context.course.rubric.thresholds.at(kind.group);
      check->pass_by_degree(
          is_count ? thresholds.share_by_doublings(figure) : thresholds.share_of(figure),
          fmt::format("{}: {}. It earns full marks at {:.0f}, and nothing at {:.0f}.",
                      kind.measure.name, result.measures.back().value, scale * thresholds.full_at,
                      scale * thresholds.none_at));
    } else {
      check->observed = "It cannot be measured until ordinary calls go right.";
    }
    if (check->credit == 1) continue;
    check->title = kind.title;
    blame_function(check->lines, context.program, "mm_malloc",
                   "Blocks are laid out in this function.");
    if (obstacle != nullptr) check->share_cause_of(*obstacle);
  }
}

}  // namespace buddylab::storm::rover
