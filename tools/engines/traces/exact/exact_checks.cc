#include "tools/engines/traces/exact/exact_checks.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/trace/builder.h"
#include "golden/trace/trace.h"
#include "support/files/paths.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tools/engines/traces/exact/build.h"
#include "tools/engines/traces/exact/output_checks.h"
#include "tools/engines/traces/exact/traces.h"
#include "tools/engines/traces/stages.h"
#include "tools/engines/traces/trace_check.h"

namespace buddylab {
namespace {

constexpr unsigned kRandomSteps = 80;

// A check that is passed by getting traces right in one build.
struct Planned {
  CheckSpec check;
  std::string policy;
  std::uint64_t alignment;
  std::vector<Trace> traces;  // Without their init steps set.
  std::vector<PlacementKind> kinds;
};

// Each of these ends with calls that would show any harm that was done.
void plan_corners(const Definition& definition, std::vector<Planned>& all) {
  const auto add = [&](const std::string& name, std::string description, const std::string& calls) {
    const std::string text =
        "init 0 0\na = malloc 40\nb = malloc 40\nc = malloc 40\nd = malloc 40\n" + calls +
        "malloc 40\nmalloc 40\nmalloc 40\nfree d\nmalloc 40\n";
    all.push_back({{.name = name, .group = folder_of(name), .description = std::move(description)},
                   definition.usual.policy,
                   definition.usual.alignment,
                   {parse_trace(text, name)}});
  };
  if (definition.size_zero != Definition::SizeZero::kNeverAsked)
    add("edge/size-zero", "A request for 0 bytes does what the task says.",
        "z = malloc 0\nmalloc 40\nfree z\nmalloc 0\n");
  add("safety/double-free", "A second free of a block does no harm.", "free b\nfree b\n");
  add("safety/double-free-after-merge",
      "A second free does no harm, even once the block has merged.", "free a\nfree b\nfree b\n");
  add("safety/inside-a-block", "A free of a pointer into a block does no harm.",
      "free a\nfree c+24\n");
  add("safety/outside-the-pool", "A free of a pointer outside the pool does no harm.",
      "free a\nfree outside\n");
  if (definition.passes_null)
    add("edge/free-null", "A free of NULL does no harm.", "free a\nfree null\n");
}

std::vector<Planned> plan_traces(const Definition& definition, const std::vector<Case>& scenarios) {
  const Definition::Placement& placement = definition.placement;
  const std::uint64_t usual_alignment = definition.usual.alignment;

  std::vector<Planned> all;
  for (const std::string& policy : placement.policies) {
    const bool is_first = policy == definition.usual.policy;
    for (const Case& scenario : scenarios) {
      const std::string name = printable(scenario.name);
      Planned planned{{.name = is_first ? name : policy + "/" + name_of(name),
                       .group = is_first ? "scenarios" : policy,
                       .description = printable(scenario.trace.description),
                       .follows = is_first ? "" : name},
                      policy,
                      usual_alignment,
                      {scenario.trace}};
      // A .trace file is for one build, as a reproducer is: its init step gives the alignment, and
      // its opening comments may end with the policy.
      if (extension_of(scenario.trace.source) == ".trace") {
        if (!is_first) continue;
        planned.alignment = std::uint64_t{1}
                            << std::min<unsigned>(scenario.trace.init().min_size, 6);
        const std::string& comments = scenario.trace.description;
        const std::string last_word = comments.substr(comments.rfind(' ') + 1);
        if (last_word.ends_with("-fit") && find_model(last_word)) planned.policy = last_word;
      }
      all.push_back(std::move(planned));
    }
    for (const PlacementKind& kind : kPlacementKinds) {
      all.push_back(
          {{.name = fmt::format("{}{}", is_first ? "random/" : policy + "/random-", kind.name),
            .group = is_first ? "random" : policy,
            .description = std::string(kind.description)},
           policy,
           usual_alignment,
           {},
           {kind}});
    }
  }
  for (const std::uint64_t alignment : std::span(placement.alignments).subspan(1)) {
    for (const std::string& policy : placement.policies) {
      all.push_back({{.name = fmt::format("alignment/{}-{}", alignment, policy),
                      .group = "alignment",
                      .description = fmt::format("Random calls with {}, at an alignment of {}.",
                                                 policy, alignment)},
                     policy,
                     alignment,
                     {},
                     {std::begin(kPlacementKinds), std::end(kPlacementKinds)}});
    }
  }
  plan_corners(definition, all);
  return all;
}

std::vector<Trace> traces_of(const Planned& planned, const Grading& grading, const Rules& rules) {
  const Geometry geometry = pool_geometry(rules, planned.alignment);
  std::vector<Trace> traces = planned.traces;
  for (Trace& trace : traces) trace = fitted_to_pool(std::move(trace), geometry);
  for (const PlacementKind& kind : planned.kinds) {
    Rng rng(grading.course.rubric.seed, fmt::format("{} {}", planned.check.name, kind.name));
    for (std::size_t i = 0; i < random_trace_count(grading); ++i)
      traces.push_back(placement_trace(kind, rules.model, geometry, kRandomSteps, rng));
  }
  return traces;
}

}  // namespace

Plan exact_placement_plan(const Definition& definition, const Course& course,
                          std::vector<Case> scenarios) {
  std::erase_if(scenarios, [&](const Case& each) {
    return std::ranges::count(course.cases, each.name, &Case::name) > 0;
  });
  scenarios.insert(scenarios.end(), course.cases.begin(), course.cases.end());
  Plan plan;
  for (Planned& planned : plan_traces(definition, scenarios)) {
    planned.check.build = exact_build(definition, planned.policy, planned.alignment);
    planned.check.stage = stage_of(planned.traces);
    for (const PlacementKind& kind : planned.kinds)
      planned.check.stage =
          std::max(*planned.check.stage, kind.frees > 0 ? Stage::kFree : Stage::kMalloc);
    plan.checks.push_back(trace_check(planned.check,
                                      exact_rules(definition, planned.policy, planned.alignment),
                                      [planned](const Grading& grading, const Rules& rules) {
                                        return traces_of(planned, grading, rules);
                                      }));
  }
  plan.add(output_checks(definition));
  const Definition::Edition& usual = definition.usual;
  add_init_check(plan, course, "scenarios", exact_rules(definition, usual.policy, usual.alignment),
                 [&usual](const Grading&, const Rules& rules) {
                   return std::vector{fitted_to_pool({.steps = {{.op = Op::kInit}}},
                                                     pool_geometry(rules, usual.alignment))};
                 });
  std::ranges::stable_partition(plan.checks, [](const CheckSpec& check) {
    return check.group != "safety" && check.group != "output";
  });
  return plan;
}

}  // namespace buddylab
