// Lists the checks of a TraceAssignment, and rejects traces that cannot be graded.
#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/info.h"
#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/random.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "golden/transcript/diff.h"
#include "golden/transcript/transcript.h"
#include "support/error.h"
#include "support/files/paths.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tools/engines/traces/five_functions/footprint.h"
#include "tools/engines/traces/five_functions/sweeps.h"
#include "tools/engines/traces/five_functions/trace_assignment.h"
#include "tools/engines/traces/gates.h"
#include "tools/engines/traces/memory/memory_checks.h"
#include "tools/engines/traces/stages.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/submission/build/program.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostGradedSteps = 200'000;

// Throws InputError if a case cannot be graded fairly. A faulty suite is rejected before any
// grading, so that it can neither cost a student marks nor give marks away.
void validate(const Case& test, const std::string& group, const Rules& rules) {
  const Trace& trace = test.trace;
  if (trace.steps.size() > kMostGradedSteps) {
    throw InputError(fmt::format("{}:{}: a graded trace may have at most {} steps", trace.source,
                                 trace.steps[kMostGradedSteps].line, kMostGradedSteps));
  }
  const std::optional<Run> ideal = ideal_run(trace, rules.model, rules.info);
  if (!ideal || trace.init().initial_size > kLargestArena) {
    throw InputError(fmt::format("{}:{}: the rules say nothing about `{}`, so it cannot be graded",
                                 trace.source, trace.init().line,
                                 format_step(trace, trace.init())));
  }
  if (trace.steps[0].op != Op::kInit) {
    throw InputError(fmt::format(
        "{}:{}: the rules say nothing about a limit before init, so it cannot be graded",
        trace.source, trace.steps[0].line));
  }
  if (group == "footprint" && std::ranges::count(trace.steps, Op::kInfo, &Step::op) == 0) {
    throw InputError(trace.source +
                     ": the footprint is measured at info steps, and this trace has none");
  }
  // A trace with a choice has no single right transcript. Nor has one with a limit: sbrk may have
  // refused the allocator that wrote the expected file, but never refuses the model.
  if (!test.expected || settled_steps(trace, rules.model) < trace.steps.size() ||
      std::ranges::count(trace.steps, Op::kLimit, &Step::op) > 0)
    return;
  if (const auto diff = diff_transcript(test, transcript(trace, *ideal), Whitespace::kAny)) {
    throw InputError(
        *diff +
        "The expected file disagrees with the rules; `buddylab golden DIR --update` rewrites it.");
  }
}

TracesOf only(const Trace& trace) {
  return [trace](const Grading&, const Rules&) { return std::vector{trace}; };
}

TracesOf random_traces(const RandomKind& kind) {
  return [&kind](const Grading& grading, const Rules& rules) {
    Rng rng(grading.course.rubric.seed, kind.name);
    std::vector<Trace> traces(kind.is_long() ? 1 : random_trace_count(grading));
    for (Trace& trace : traces) trace = random_trace(kind, rules.model, rng);
    return traces;
  };
}

}  // namespace

std::string group_of(const Case& test, const Rubric& rubric) {
  std::string folder = test.name.substr(0, test.name.find('/'));
  if (!rubric.groups.contains(folder)) folder = lower(folder);
  const bool reserved = folder == "build" || folder == "rules" || folder == "tests";
  if (test.name.find('/') != std::string::npos && rubric.groups.contains(folder) && !reserved)
    return folder;
  const auto has = [&](Op op) { return std::ranges::count(test.trace.steps, op, &Step::op) > 0; };
  return has(Op::kLimit)     ? "sbrk"
         : has(Op::kRealloc) ? "realloc"
         : has(Op::kFree)    ? "free"
                             : "malloc";
}

Plan TraceAssignment::plan(const Course& course) const {
  const RulesOf rules_of = rules_of_traces(true);
  Plan plan;
  for (const Case& test : course.cases) {
    CheckSpec check{printable(test.name), group_of(test, course.rubric), test.trace.description};
    check.stage = stage_of(test.trace);
    validate(test, check.group, rules(course.rubric));
    plan.checks.push_back(check.group == "footprint"
                              ? footprint_check(check, rules_of, test.trace)
                              : trace_check(check, rules_of, only(test.trace)));
  }
  for (const RandomKind& kind : family_.random_kinds) {
    plan.checks.push_back(
        trace_check({fmt::format("random/{}", kind.name), "random", std::string(kind.description)},
                    rules_of, random_traces(kind)));
    plan.checks.back().stage = stage_of(kind);
  }
  add_init_check(plan, course, "malloc", rules_of, random_traces(family_.random_kinds[0]));
  const std::vector<std::string> before_sweeps = plan.names();
  std::size_t index = 0;
  for (CheckSpec& check : sweep_checks()) {
    check.after = before_sweeps;
    // The sections of a sweep that need a later function are left out with the checks that they
    // need.
    check.stage = check.name.find("realloc") == std::string::npos ? Stage::kFree : Stage::kRealloc;
    const auto traces = [this, own = index++](const Grading& grading, const Rules&) {
      return traces_of_sweep(sweeps()[own], grading);
    };
    plan.checks.push_back(trace_check(std::move(check), rules_of, traces));
  }
  plan.add(memory_checks(rules_of, plan.names()));
  if (course.rubric.groups.contains("tests") && course.rubric.groups.at("tests") > 0) {
    if (data().wrong_allocators.empty())
      throw InputError("the " + course.assignment_name() + " assignment has no tests group");
    plan.checks.push_back(student_tests_.check(usual_rules().model));
  }
  plan.order_groups(
      {"malloc", "free", "realloc", "sbrk", "", "random", "memory", "footprint", "tests"});
  for (const Op op : {Op::kMalloc, Op::kFree, Op::kRealloc})
    plan.gates.push_back(idle_function_gate(op, rules_of));
  plan.gates.push_back(overlap_gate(rules_of));
  return plan;
}

Result TraceAssignment::check_one_trace(Course course, const Program& program, const Trace& trace,
                                        const GradeOptions& options) const {
  Plan plan{{trace_check({printable(name_of(trace.source)), "malloc"}, rules_of_traces(false),
                         only(trace))}};
  if (family_.model(trace.init().initial_size, trace.init().min_size) != nullptr)
    plan.add(memory_checks(rules_of_traces(false), plan.names(), false));
  course.checks = std::move(plan.checks);
  course.gates.clear();
  return grade_built(course, {}, program, options);
}

}  // namespace buddylab
