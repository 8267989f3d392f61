#include "tools/assignments/adapted/exact/exact_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <list>
#include <map>

#include "golden/suites/files.h"
#include "golden/trace/edit.h"
#include "support/parallel.h"
#include "support/paths.h"
#include "support/rng.h"
#include "support/text.h"
#include "tools/assignments/adapted/cases.h"
#include "tools/assignments/adapted/exact/build.h"
#include "tools/assignments/adapted/exact/causes.h"
#include "tools/assignments/adapted/exact/output_checks.h"
#include "tools/assignments/adapted/exact/traces.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/trace_checks/explain_failures.h"
#include "tools/grader/trace_checks/hang_cache.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/build_error.h"
#include "tools/submission/compiler_messages.h"

namespace buddylab {
namespace {

constexpr unsigned kRandomSteps = 80;

// A check that is passed by getting traces right in one build.
struct Planned {
  Check check;
  std::string policy;
  std::uint64_t alignment;
  std::vector<Trace> traces;  // Without their init steps set.
  std::vector<PlacementKind> kinds;
};

// The standard scenarios, and the course's own, which take the place of any with the same name.
std::vector<Case> all_scenarios(const Definition& definition, const Course& course) {
  std::vector<Case> scenarios =
      read_adapted_cases(definition, files_under(suite_files(), "exact_placement"), "");
  std::erase_if(scenarios, [&](const Case& each) {
    return std::ranges::count(course.cases, each.name, &Case::name) > 0;
  });
  scenarios.insert(scenarios.end(), course.cases.begin(), course.cases.end());
  return scenarios;
}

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

std::vector<Planned> plan(const Definition& definition, const Course& course) {
  const Definition::Placement& placement = definition.placement;
  const std::uint64_t usual_alignment = definition.usual.alignment;
  const std::vector<Case> scenarios = all_scenarios(definition, course);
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

// Short traces that are the same for every course; see blame_by_contrast().
std::vector<Trace> samples_for(const ExactBuild& build) {
  constexpr int kOfEachKind = 10;
  constexpr unsigned kSteps = 12;
  std::vector<Trace> samples;
  Rng rng(0, "samples");
  for (int i = 0; i < kOfEachKind; ++i) {
    for (const PlacementKind& kind : kPlacementKinds)
      samples.push_back(placement_trace(kind, build.rules().model, build.geometry(), kSteps, rng));
  }
  return samples;
}

// Runs and explains the checks of one build. Returns the one that best shows that plain calls go
// wrong, or nullptr.
const Check* run_in_build(const ExactBuild& build, const std::vector<const Planned*>& own,
                          const GradingContext& context, Result& result) {
  const Rubric& rubric = context.course.rubric;
  std::list<Trace> traces;
  std::vector<TraceCheck> trace_checks;
  for (const Planned* const planned : own) {
    TraceCheck& trace_check =
        trace_checks.emplace_back(TraceCheck{result.find(planned->check.name)});
    for (const Trace& trace : planned->traces)
      trace_check.traces.push_back(&traces.emplace_back(build.fitted(trace)));
    for (const PlacementKind& kind : planned->kinds) {
      Rng rng(rubric.seed, fmt::format("{} {}", planned->check.name, kind.name));
      for (std::size_t i = 0; i < (context.options.quick ? 1 : rubric.random_traces); ++i)
        trace_check.traces.push_back(&traces.emplace_back(
            placement_trace(kind, build.rules().model, build.geometry(), kRandomSteps, rng)));
    }
  }
  HangCache hangs;
  for (TraceCheck& each : trace_checks) each.run(build.program(), build.rules(), hangs);
  Explainer explainer(build.program(), build.rules(), {.adapted = diagnose_exact_placement});
  explain_failures(build.program(), build.rules(), explainer, samples_for(build), 1, trace_checks);
  for (const TraceCheck& each : trace_checks) {
    if (!each.failure) continue;
    each.check->observed.insert(
        0, fmt::format("With {} and an alignment of {}: ", own[0]->policy, own[0]->alignment));
    each.check->reproducer.insert(0, "# " + own[0]->policy + "\n");
  }
  const TraceCheck* const example = best_example(
      trace_checks, [](const TraceCheck& each) { return each.failure.has_value(); },
      [](const TraceCheck& each) { return each.failure->judged.fault->step; });
  return example == nullptr ? nullptr : example->check;
}

void fail_unbuilt(const std::vector<const Planned*>& own, const BuildError& error,
                  const Program& program, Result& result) {
  for (const Planned* const planned : own) {
    Check& check = *result.find(planned->check.name);
    check.fail(fmt::format("With {} and an alignment of {}: {}", planned->policy,
                           planned->alignment, error.what()));
    Cause{"no-build/" + planned->policy, "It cannot be built for " + planned->policy}.write_to(
        check);
    for (const SourceLine& line : error_lines(error.what()))
      blame(check.lines, program.sources(), line, "The build stopped at an error here.");
    if (check.lines.empty())
      blame_function(check.lines, program, program.interface().roles.malloc,
                     "This function is needed for every policy.");
  }
}

}  // namespace

std::vector<Check> exact_checks(const Definition& definition, const Course& course) {
  std::vector<Check> checks;
  for (Planned& planned : plan(definition, course)) checks.push_back(std::move(planned.check));
  std::ranges::move(output_checks(definition.placement), std::back_inserter(checks));
  std::ranges::stable_partition(checks, [](const Check& check) {
    return check.group != "safety" && check.group != "output";
  });
  return checks;
}

void run_exact_checks(const Definition& definition, const Definition::Edition& edition,
                      const GradingContext& context, Result& result) {
  using Setting = std::pair<std::string, std::uint64_t>;
  const ExactBuild usual(definition, edition, context);
  const Setting usual_setting(edition.policy, edition.alignment);
  const std::vector<Planned> all = plan(definition, context.course);
  std::map<Setting, std::vector<const Planned*>> by_setting;
  for (const Planned& planned : all) {
    if (result.find(planned.check.name) != nullptr)
      by_setting[{planned.policy, planned.alignment}].push_back(&planned);
  }
  const Check* usual_failure = nullptr;
  parallel_for(by_setting.size(), context.options.jobs, [&](std::size_t index) {
    const auto& [setting, own] = *std::next(by_setting.begin(), static_cast<std::ptrdiff_t>(index));
    if (setting == usual_setting) {
      usual_failure = run_in_build(usual, own, context, result);
      return;
    }
    Definition::Edition other = edition;
    std::tie(other.policy, other.alignment) = setting;
    try {
      run_in_build(ExactBuild(definition, other, context), own, context, result);
    } catch (const BuildError& error) {
      fail_unbuilt(own, error, context.program, result);
    }
  });
  run_output_checks(definition.placement, usual, usual_failure, result);
}

}  // namespace buddylab
