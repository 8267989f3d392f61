// Runs the checks of a TraceAssignment. Every trace is run and judged first, and the failures are
// explained. The memory and footprint checks then build on those runs, and the student's own traces
// are marked last.
#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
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
#include "tools/grader/memory/memory_checks.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/footprint.h"
#include "tools/grader/trace_checks/hang_cache.h"
#include "tools/grader/trace_checks/student_tests.h"
#include "tools/grader/trace_checks/trace_assignment.h"
#include "tools/submission/program.h"

namespace buddylab {
namespace {

// Valgrind is some fifty times slower, and keeps a shadow of the heap.
constexpr std::size_t kMostRandomStepsUnderValgrind = 200;
constexpr std::size_t kMostStepsUnderValgrind = 2000;
constexpr unsigned kLargestArenaUnderValgrind = 24;
constexpr std::size_t kMostCrashesLocated = 4;

// One check's traces, which are run until one fails.
struct TraceCheck {
  Check* check;
  std::vector<Trace> traces;
  std::vector<JudgedRun> runs;
  Explanation explanation;  // Of the last run, if that failed.

  bool failed() const { return !runs.empty() && runs.back().fault; }
  const Trace& last_trace() const { return traces[runs.size() - 1]; }
};

std::vector<TraceCheck> list_trace_checks(const GradingContext& context,
                                          std::span<const RandomKind> kinds, const Rules& rules,
                                          Result& result) {
  const Rubric& rubric = context.course.rubric;
  std::vector<TraceCheck> trace_checks;
  // The longest come first, so that the cores finish together.
  for (auto kind = kinds.rbegin(); kind != kinds.rend(); ++kind) {
    Check* const check = result.find(fmt::format("random/{}", kind->name));
    if (check == nullptr) continue;
    Rng rng(rubric.seed, kind->name);
    TraceCheck& trace_check = trace_checks.emplace_back(TraceCheck{check});
    const bool only_one = context.options.quick || kind->steps > 1000;
    while (trace_check.traces.size() < (only_one ? 1 : rubric.random_traces)) {
      trace_check.traces.push_back(random_trace(*kind, rules.model, rng));
    }
  }
  for (const Case& test : context.course.cases) {
    if (Check* const check = result.find(printable(test.name)))
      trace_checks.push_back({check, {test.trace}});
  }
  return trace_checks;
}

void run_trace_check(TraceCheck& trace_check, const Program& program, const Rules& rules,
                     HangCache& hangs) try {
  while (trace_check.runs.size() < trace_check.traces.size() && !trace_check.failed()) {
    trace_check.runs.push_back(
        hangs.run_unless_known(program, trace_check.traces[trace_check.runs.size()], rules));
  }
  trace_check.check->pass();
} catch (const HeapUnavailable& error) {
  trace_check.check->leave_out(error.what());
}

// Adds the start of `trace` to `memory_traces`: the steps that went right, and the first wrong step
// too if it returned, up to `longest` steps. An arena that is too large for Valgrind is skipped.
void add_memory_trace(const Trace& trace, const JudgedRun& judged, std::size_t longest,
                      bool undisclosed, std::vector<MemoryTrace>& memory_traces) {
  const std::size_t correct_steps = judged.fault ? judged.fault->step : trace.steps.size();
  const std::size_t returned = std::min({correct_steps + 1, judged.run.steps.size(), longest});
  if (returned <= static_cast<std::size_t>(&trace.init() - trace.steps.data())) return;
  if (trace.init().initial_size > kLargestArenaUnderValgrind) return;
  memory_traces.push_back({prefix(trace, returned), returned <= correct_steps, undisclosed});
}

void judge_memory(const std::vector<TraceCheck>& trace_checks, const GradingContext& context,
                  const Rules& rules, Explainer& explainer, Result& result) {
  std::vector<MemoryTrace> memory_traces;
  bool allocates = false;
  for (const TraceCheck& trace_check : trace_checks) {
    const bool random = trace_check.check->group == "random";
    for (std::size_t i = 0; i < std::min<std::size_t>(trace_check.runs.size(), 2); ++i) {
      add_memory_trace(trace_check.traces[i], trace_check.runs[i],
                       random ? kMostRandomStepsUnderValgrind : kMostStepsUnderValgrind,
                       trace_check.check->disclosure != Disclosure::kAll, memory_traces);
      allocates |= std::ranges::any_of(trace_check.runs[i].run.steps,
                                       [](const Observation& seen) { return seen.returned >= 0; });
    }
  }
  bool wanted = false;
  for (const Check& planned : memory_checks()) {
    Check* const check = result.find(planned.name);
    if (check == nullptr) continue;
    wanted = true;
    if (context.options.quick) {
      check->leave_out("Not run with --quick.");
    } else if (!allocates) {
      check->observed = "There is nothing to check until the allocator hands out a block.";
    }
  }
  if (wanted && allocates && !context.options.quick) {
    run_memory_checks(context.program, std::move(memory_traces), rules, explainer,
                      context.options.jobs, result);
  }
}

void judge_footprint(const std::vector<TraceCheck>& trace_checks, const Rules& rules,
                     const Result& result) {
  // The footprint is measured only if every trace passed and no rule was broken, other than by
  // defining main. Memory errors do not count here, since they cost marks in their own group only.
  const bool correct = std::ranges::none_of(trace_checks, &TraceCheck::failed) &&
                       std::ranges::none_of(result.checks, [](const Check& check) {
                         return check.group == "rules" && check.verdict == Verdict::kFail &&
                                check.name != "rules/main";
                       });
  for (const TraceCheck& trace_check : trace_checks) {
    Check& check = *trace_check.check;
    if (check.group != "footprint" || !check.counted) continue;
    if (correct) {
      measure_footprint(trace_check.traces[0], trace_check.runs[0].run, rules, check);
      continue;
    }
    const std::string why = "Only a correct allocator that keeps the rules is measured.";
    check.observed = trace_check.failed() ? why + " " + check.observed : why;
    check.verdict = Verdict::kSkip;
    check.credit = 0;
  }
}

// Runs the reproducers of the first few crashes under Valgrind, which can say on what line they
// crash.
void locate_crashes(const std::vector<TraceCheck*>& failed, const Program& program, unsigned jobs) {
  std::vector<const TraceCheck*> crashes;  // One crash for each distinct cause.
  for (const TraceCheck* each : failed) {
    const auto has_same_cause = [&](const TraceCheck* other) {
      return other->check->cause == each->check->cause;
    };
    // A failed assertion prints its own line.
    const bool crashed = each->explanation.signal != 0 && each->explanation.signal != SIGABRT;
    if (crashed && crashes.size() < kMostCrashesLocated &&
        std::ranges::none_of(crashes, has_same_cause)) {
      crashes.push_back(each);
    }
  }
  std::vector<std::optional<std::string>> places(crashes.size());
  parallel_for(crashes.size(), jobs, [&](std::size_t i) {
    const Trace& trace = crashes[i]->explanation.reproducer;
    if (trace.init().initial_size <= kLargestArenaUnderValgrind)
      places[i] = locate_crash(program, trace);
  });
  for (const TraceCheck* each : failed) {
    const auto has_same_reproducer = [&](const TraceCheck* other) {
      return other->check->reproducer == each->check->reproducer;
    };
    const std::size_t i = std::ranges::find_if(crashes, has_same_reproducer) - crashes.begin();
    if (i < places.size() && places[i])
      each->check->observed += " It crashed at " + *places[i] + ".";
  }
}

void note_stray_output(const std::vector<TraceCheck>& trace_checks, Result& result) {
  for (auto trace_check = trace_checks.rbegin(); trace_check != trace_checks.rend();
       ++trace_check) {
    if (trace_check->runs.empty() || trace_check->check->disclosure != Disclosure::kAll) continue;
    for (const auto& [step, output] : trace_check->runs[0].run.printed) {
      if (trace_check->traces[0].steps[step].op == Op::kInfo || trim(output).empty()) continue;
      result.notes.push_back(
          fmt::format("`{}` printed \"{}\". Only virtual_info should write to standard output.",
                      format_step(trace_check->traces[0], trace_check->traces[0].steps[step]),
                      excerpt(split_lines(trim(output))[0], 60)));
      return;
    }
  }
}

}  // namespace

void TraceAssignment::run_checks(const GradingContext& context, Result& result) const {
  const Rules judging_rules = rules(context.course.rubric);
  const Program& program = context.program;
  const unsigned jobs = context.options.jobs;
  std::vector<TraceCheck> trace_checks =
      list_trace_checks(context, definition_.random_kinds, judging_rules, result);
  HangCache hangs;
  parallel_for(trace_checks.size(), jobs, [&](std::size_t i) {
    run_trace_check(trace_checks[i], program, judging_rules, hangs);
  });

  std::vector<TraceCheck*> failed;
  for (TraceCheck& trace_check : trace_checks) {
    if (trace_check.failed()) failed.push_back(&trace_check);
  }
  std::ranges::stable_sort(failed, {}, [](const TraceCheck* trace_check) {
    return trace_check->runs.back().fault->step;
  });
  Explainer explainer(program, judging_rules, definition_.diagnoses);
  parallel_for(failed.size(), jobs, [&](std::size_t i) {
    failed[i]->explanation = explainer.explain(failed[i]->last_trace(), failed[i]->runs.back());
    failed[i]->explanation.write_to(*failed[i]->check);
  });
  if (!context.options.quick) locate_crashes(failed, program, jobs);

  judge_memory(trace_checks, context, judging_rules, explainer, result);
  judge_footprint(trace_checks, judging_rules, result);
  if (Check* const check = result.find(student_tests_check().name)) {
    student_tests_.judge(context, definition_.model, *check);
  }
  note_stray_output(trace_checks, result);
}

Result TraceAssignment::check_one_trace(const Course& course, const Program& program,
                                        const Trace& trace, const JudgedRun& judged,
                                        const GradeOptions& options) const {
  const Rules judging_rules = rules(course.rubric);
  Explainer explainer(program, judging_rules, definition_.diagnoses);
  Result result{.assignment = course.assignment_name(),
                .checks = {{.name = printable(name_of(trace.source))}}};
  result.checks[0].pass();
  if (judged.fault) explainer.explain(trace, judged).write_to(result.checks[0]);

  std::vector<MemoryTrace> memory_traces;
  add_memory_trace(trace, judged, kMostStepsUnderValgrind, false, memory_traces);
  if (options.quick || memory_traces.empty()) return result;
  for (Check& check : memory_checks()) result.checks.push_back(std::move(check));
  run_memory_checks(program, std::move(memory_traces), judging_rules, explainer, options.jobs,
                    result);
  return result;
}

}  // namespace buddylab
