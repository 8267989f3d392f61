#include "tools/grader/trace_checks/gates.h"

#include <fmt/core.h>
#include <algorithm>
#include <utility>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/source_lines.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/program.h"

namespace buddylab {
namespace {

// Whether a valid free or realloc leaves what virtual_info prints as it was.
bool changes_nothing(const Program& program, Op op) {
  Trace trace = parse_trace("init 10 4\na = malloc 300\ninfo\nfree a\ninfo\n", "");
  if (op == Op::kRealloc) trace.steps[3] = {.op = op, .pointer = trace.steps[1].result, .size = 16};
  const Run run = run_confined(program, trace);
  // Where realloc has a choice, to leave a block as it is may be its job.
  return run.ending.is_complete() && run.output(2) == run.output(4) &&
         !(program.interface().shows_heap_after_realloc && run.steps[3].returned != kNullAddress);
}

bool calls(const TraceCheck& trace_check, Op op) {
  return std::ranges::any_of(trace_check.traces, [&](const Trace* trace) {
    return std::ranges::count(trace->steps, op, &Step::op) > 0;
  });
}

bool hands_out_live_block(const TraceCheck::Failure& failure, const Rules& rules) {
  const std::size_t step = failure.judged.fault->step;
  const Trace so_far = prefix(*failure.trace, step + 1);
  const Run& run = failure.judged.run;
  if (step >= run.steps.size() || so_far.steps[step].op != Op::kMalloc ||
      run.steps[step].returned == kNullAddress ||
      std::ranges::count(so_far.steps, Op::kRealloc, &Step::op) > 0 ||
      first_edge_call(so_far, rules.model) <= step) {
    return false;
  }
  Judge judge(so_far, run, rules);
  judge.advance(step);
  return judge.live_block_overlapping(run.steps[step].returned, so_far.steps[step].size) != nullptr;
}

}  // namespace

std::set<Op> idle_functions(const Program& program, const std::vector<TraceCheck>& trace_checks) {
  std::set<Op> idle;
  for (const Op op : {Op::kMalloc, Op::kFree, Op::kRealloc}) {
    const bool works = std::ranges::any_of(
        trace_checks, [&](const TraceCheck& each) { return each.seen_working.contains(op); });
    // A free may work but return the wrong value, and a realloc may work only in place.
    if (!works && (op == Op::kMalloc || changes_nothing(program, op))) idle.insert(op);
  }
  return idle;
}

void withhold_marks_for_idleness(const Program& program, const std::set<Op>& idle,
                                 std::vector<TraceCheck>& trace_checks) {
  for (const Op op : idle) {
    // The function may be idle only because of a mistake elsewhere, so the marks go to the finding
    // of the earliest failure in a check that calls it.
    const TraceCheck* const example = best_example(
        trace_checks, [&](const TraceCheck& each) { return each.failure && calls(each, op); },
        [&](const TraceCheck& each) {
          return std::pair(each.check->cause != idle_function_cause(op).id,
                           each.failure->judged.fault->step);
        });
    for (TraceCheck& trace_check : trace_checks) {
      Check& check = *trace_check.check;
      if (check.verdict != Verdict::kPass || !calls(trace_check, op)) continue;
      const std::string function = function_called_by(program, op);
      check.fail(fmt::format("This check earns nothing until some call of {} succeeds.", function));
      idle_function_cause(op).write_to(check);
      blame_function(check.lines, program, function);
      if (example != nullptr) check.share_cause_of(*example->check);
    }
  }
}

void withhold_marks_for_overlap(const Rules& rules, std::vector<TraceCheck>& trace_checks) {
  std::vector<const Check*> examples;
  for (const TraceCheck& each : trace_checks) {
    if (each.failure && hands_out_live_block(*each.failure, rules)) examples.push_back(each.check);
  }
  if (examples.empty()) return;
  // The marks go to the finding that has the most of these failures, among those that are
  // disclosed.
  const TraceCheck* const shown_by = best_example(
      trace_checks,
      [&](const TraceCheck& each) { return std::ranges::count(examples, each.check) > 0; },
      [&](const TraceCheck& each) {
        return -std::ranges::count(examples, each.check->cause, &Check::cause);
      });
  for (TraceCheck& trace_check : trace_checks) {
    Check& check = *trace_check.check;
    if (check.verdict != Verdict::kPass ||
        (check.group != "random" && check.group != "policy" && check.group != "footprint"))
      continue;
    check.fail("This check earns nothing while malloc can hand out a live block.");
    check.share_cause_of(*shown_by->check);
  }
}

}  // namespace buddylab
