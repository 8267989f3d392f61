// Lists the checks of a TraceAssignment, and rejects traces that cannot be graded.
#include <fmt/core.h>

#include <algorithm>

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
#include "support/text.h"
#include "tools/grader/course.h"
#include "tools/grader/memory/memory_checks.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"
#include "tools/grader/trace_checks/student_tests.h"
#include "tools/grader/trace_checks/sweeps.h"
#include "tools/grader/trace_checks/trace_assignment.h"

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

std::vector<Check> TraceAssignment::plan(const Course& course) const {
  std::vector<Check> checks;
  for (const Case& test : course.cases) {
    validate(test, group_of(test, course.rubric), rules(course.rubric));
    checks.push_back({.name = printable(test.name),
                      .group = group_of(test, course.rubric),
                      .description = test.trace.description});
  }
  for (const RandomKind& kind : definition_.random_kinds) {
    checks.push_back({.name = fmt::format("random/{}", kind.name),
                      .group = "random",
                      .description = std::string(kind.description)});
  }
  for (Check& check : sweep_checks()) checks.push_back(std::move(check));
  for (Check& check : memory_checks()) checks.push_back(std::move(check));
  if (course.rubric.groups.contains("tests") && course.rubric.groups.at("tests") > 0) {
    if (data().wrong_allocators.empty())
      throw InputError("the " + course.assignment_name() + " assignment has no tests group");
    checks.push_back(student_tests_check());
  }
  const std::vector<std::string> order = {"malloc", "free",   "realloc",   "sbrk", "",
                                          "random", "memory", "footprint", "tests"};
  std::ranges::stable_sort(checks, {}, [&](const Check& check) {
    const bool usual = std::ranges::count(order, check.group) > 0;
    return std::pair(std::ranges::find(order, usual ? check.group : "") - order.begin(),
                     check.group);
  });
  return checks;
}

}  // namespace buddylab
