// Runs the checks of a TraceAssignment. Every trace is run and judged first, and the failures are
// explained. The memory and footprint checks then build on those runs, and the student's own traces
// are marked last.
#include <fmt/core.h>
#include <algorithm>
#include <array>
#include <list>
#include <ranges>
#include <set>

#include "golden/judge/judge.h"
#include "golden/trace/random.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "support/parallel.h"
#include "support/paths.h"
#include "support/rng.h"
#include "support/text.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/explain/explanation.h"
#include "tools/grader/explain/mending_lines.h"
#include "tools/grader/explain/source_lines.h"
#include "tools/grader/memory/memory_checks.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/explain_failures.h"
#include "tools/grader/trace_checks/footprint.h"
#include "tools/grader/trace_checks/gates.h"
#include "tools/grader/trace_checks/hang_cache.h"
#include "tools/grader/trace_checks/memory_group.h"
#include "tools/grader/trace_checks/student_tests.h"
#include "tools/grader/trace_checks/sweeps.h"
#include "tools/grader/trace_checks/trace_assignment.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/program.h"
#include "tools/submission/settings.h"

namespace buddylab {
namespace {

// The checks of the suite's own traces and of random ones, which are added to `generated`.
std::vector<TraceCheck> list_trace_checks(const GradingContext& context,
                                          const TraceAssignment::Definition& definition,
                                          std::list<Trace>& generated, Result& result) {
  const Rubric& rubric = context.course.rubric;
  std::vector<TraceCheck> trace_checks;
  for (const Case& test : context.course.cases) {
    if (Check* const check = result.find(printable(test.name)))
      trace_checks.push_back({check, {&test.trace}});
  }
  for (const RandomKind& kind : definition.random_kinds) {
    Check* const check = result.find(fmt::format("random/{}", kind.name));
    if (check == nullptr) continue;
    Rng rng(rubric.seed, kind.name);
    std::vector<const Trace*> traces(
        context.options.quick || kind.is_long() ? 1 : rubric.random_traces);
    for (const Trace*& trace : traces)
      trace = &generated.emplace_back(random_trace(kind, definition.model, rng));
    trace_checks.push_back({check, std::move(traces)});
  }
  return trace_checks;
}

// A check stops at its first failure. So the parts whose own checks have failed already go last,
// and a fault that nothing else has shown is not hidden behind a known one.
TraceCheck sweep_check(const Sweep& sweep, const Rubric& rubric, Check& check, Result& result) {
  const auto is_marked = [&](const std::string& name) {
    const Check* const other = result.find(name);
    return other != nullptr && rubric.gives_weight_to(*other);
  };
  std::vector<const Trace*> traces;
  std::vector<const Trace*> known_to_fail;
  for (const Sweep::Part& part : sweep.parts) {
    if (!std::ranges::all_of(part.needs, is_marked)) continue;
    const bool is_new = std::ranges::all_of(part.needs, [&](const std::string& name) {
      return result.find(name)->verdict == Verdict::kPass;
    });
    for (const Trace& trace : part.traces) (is_new ? traces : known_to_fail).push_back(&trace);
  }
  traces.insert(traces.end(), known_to_fail.begin(), known_to_fail.end());
  return {&check, std::move(traces)};
}

void add_notes(const std::vector<TraceCheck>& trace_checks, const Limits& limits, Result& result) {
  std::vector<std::string> cut_short;
  std::string stray_output;
  for (const TraceCheck& each : trace_checks) {
    if (each.check->disclosure == Disclosure::kAll && stray_output.empty())
      stray_output = each.stray_output;
    if (each.is_cut_short)
      cut_short.push_back(each.check->disclosure == Disclosure::kHidden ? "a hidden check"
                                                                        : each.check->name);
  }
  if (!stray_output.empty()) result.notes.push_back(stray_output);
  if (cut_short.empty()) return;
  result.notes.push_back(
      fmt::format("Not run to the end, because of the {} s that each check is given: {}. No call "
                  "was too slow and none was wrong, so the marks were given.",
                  limits.trace_seconds, join(cut_short, ", ")));
  result.doubts.push_back(result.notes.back());
}

}  // namespace

void TraceAssignment::run_checks(const GradingContext& context, Result& result) const {
  const Program& program = context.program;
  const unsigned jobs = context.options.jobs;
  Rules tolerant = rules(context.course.rubric);
  if (result.find(kOutsideHeapCheck) != nullptr) tolerant.tolerated_overrun = kToleratedOverrun;

  std::list<Trace> generated;
  std::vector<TraceCheck> trace_checks = list_trace_checks(context, definition_, generated, result);
  HangCache hangs;
  // The longest are listed last and run first, so that the cores finish together.
  const auto run_last = [&](std::size_t count) {
    parallel_for(count, jobs, [&](std::size_t i) {
      trace_checks[trace_checks.size() - 1 - i].run(program, tolerant, hangs);
    });
  };
  run_last(trace_checks.size());
  std::size_t sweep_count = 0;
  for (const Sweep& sweep : sweeps() | std::views::reverse) {
    Check* const check = result.find(sweep.check_name);
    if (check == nullptr) continue;
    trace_checks.push_back(sweep_check(sweep, context.course.rubric, *check, result));
    ++sweep_count;
  }
  run_last(sweep_count);

  const std::set<Op> idle = idle_functions(program, trace_checks);
  Explainer explainer(program, tolerant, definition_.diagnoses, idle);
  explain_failures(program, tolerant, explainer, samples(), jobs, trace_checks);
  withhold_marks_for_idleness(program, idle, trace_checks);
  withhold_marks_for_overlap(tolerant, trace_checks);

  charge_overrun(program, tolerant, explainer, definition_.diagnoses, samples(), trace_checks,
                 result);
  judge_memory(context, tolerant, trace_checks, explainer, result);
  judge_footprint(program, tolerant, trace_checks, result);
  if (Check* const check = result.find(student_tests_check().name))
    student_tests_.judge(context, usual_rules().model, *check);
  add_notes(trace_checks, program.limits(), result);
}

Result TraceAssignment::check_one_trace(const Course& course, const Program& program,
                                        const Trace& trace, const JudgedRun& judged,
                                        const GradeOptions& options) const {
  const Rules judging_rules = rules(course.rubric);
  Explainer explainer(program, judging_rules, definition_.diagnoses);
  Result result{.assignment = course.assignment_name(),
                .checks = {{.name = printable(name_of(trace.source))}}};
  result.checks[0].pass();
  if (judged.fault) {
    Explanation explanation = explainer.explain(trace, judged);
    blame_by_contrast(program, judging_rules, samples(), std::array{&explanation});
    blame_by_editing(program, judging_rules, samples(), std::array{&explanation});
    explanation.write_to(result.checks[0]);
  }

  std::vector<MemoryTrace> memory_traces;
  const bool has_rules =
      definition_.model(trace.init().initial_size, trace.init().min_size) != nullptr;
  if (has_rules) add_memory_trace(trace, judged.fault, false, memory_traces);
  if (options.quick || memory_traces.empty()) return result;
  for (Check& check : memory_checks()) result.checks.push_back(std::move(check));
  run_memory_checks(program, std::move(memory_traces), judging_rules, explainer, options.jobs,
                    result);
  return result;
}

}  // namespace buddylab
