#include "tools/engines/traces/gates.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/diagnoses.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/outcome.h"
#include "tools/submission/build/program.h"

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

Op failing_op(const TraceRecord& record) {
  const Trace calls =
      without(prefix(record.traces[record.passed], record.last.fault->step + 1), Op::kInfo);
  return calls.steps.back().op;
}

bool has_edge_call(const Trace& trace, const Run& run, const Rules& rules) {
  if (rules.model) return first_edge_call(trace, rules.model) < trace.steps.size();
  Judge judge(trace, run, rules);
  for (std::size_t i = 1; i < trace.steps.size(); ++i) {
    judge.advance(i);
    const Step& step = trace.steps[i];
    if (step.op == Op::kFree
            ? judge.live_at(run.steps[i].passed) == nullptr
            : step.op == Op::kMalloc &&
                  (step.size == 0 || !judge.must_succeed(judge.forests()[0], step.size)))
      return true;
  }
  return false;
}

bool hands_out_live_block(const TraceRecord& record, const Rules& rules) {
  const std::size_t step = record.last.fault->step;
  const Trace so_far = prefix(record.traces[record.passed], step + 1);
  const Run& run = record.last.run;
  if (step >= run.steps.size() || so_far.steps[step].op != Op::kMalloc ||
      run.steps[step].returned == kNullAddress ||
      std::ranges::count(so_far.steps, Op::kRealloc, &Step::op) > 0 ||
      has_edge_call(so_far, run, rules)) {
    return false;
  }
  Judge judge(so_far, run, rules);
  judge.advance(step);
  return judge.live_block_overlapping(run.steps[step].returned, so_far.steps[step].size) != nullptr;
}

}  // namespace

bool is_seen_working(const Grading& grading, Op op) {
  return std::ranges::any_of(grading.finished, [&](const CheckRun* run) {
    const TraceRecord* const record = record_of(run->outcome);
    return record != nullptr && record->seen_working.contains(op);
  });
}

std::vector<std::string> failed_trace_checks(
    const Grading& grading, const std::function<bool(const TraceRecord&)>& is_wanted) {
  std::vector<std::string> names;
  for (const CheckRun* const run : grading.finished) {
    const TraceRecord* const record = record_of(run->outcome);
    if (record != nullptr && record->last.fault && is_wanted(*record)) names.push_back(run->name);
  }
  return names;
}

Gate idle_function_gate(Op op, RulesOf rules, bool holds_back_all) {
  const auto find_fault = [op, rules = std::move(rules),
                           holds_back_all](const Grading& grading) -> std::optional<Outcome> {
    // A free may work but return the wrong value, and a realloc may work only in place.
    if (is_seen_working(grading, op) ||
        (op != Op::kMalloc && !changes_nothing(grading.program, op)))
      return std::nullopt;
    const std::string function = function_called_by(grading.program, op);
    Outcome outcome = Outcome::failed(
        {.observed = "This check earns nothing until some call of " + function + " succeeds.",
         .cause = cause_about("{}-does-nothing", function_name(op)),
         .lines = line_of_function(grading.program, function),
         .stage = static_cast<Stage>(op)});
    // The function may be idle only because of a mistake that comes before any call of it.
    outcome.because_of = failed_trace_checks(
        grading, [&](const TraceRecord& record) { return failing_op(record) == op; });
    if (outcome.because_of.empty())
      outcome.because_of =
          failed_trace_checks(grading, [&](const TraceRecord& record) { return record.calls(op); });
    if (holds_back_all && outcome.because_of.empty()) return std::nullopt;
    explainer_of(grading, rules).note_idle(op);
    return outcome;
  };
  return {find_fault, [=](const CheckRun& run) {
            const TraceRecord* const record = record_of(run.outcome);
            return record != nullptr && (holds_back_all || record->calls(op));
          }};
}

Gate overlap_gate(RulesOf rules) {
  const auto find_fault = [rules =
                               std::move(rules)](const Grading& grading) -> std::optional<Outcome> {
    std::vector<std::string> examples =
        failed_trace_checks(grading, [&](const TraceRecord& record) {
          return hands_out_live_block(record, explainer_of(grading, rules).rules());
        });
    if (examples.empty()) return std::nullopt;
    return Outcome::withheld("This check earns nothing while malloc can hand out a live block.",
                             std::move(examples));
  };
  return {find_fault, [](const CheckRun& run) {
            const std::string& group = run.spec->group;
            return group == "random" || group == "policy" || group == "footprint";
          }};
}

}  // namespace buddylab
