#include "tools/engines/traces/trace_check.h"

#include <fmt/core.h>
#include <algorithm>
#include <any>
#include <memory>
#include <span>
#include <string>

#include "golden/replay/ending.h"
#include "golden/replay/run.h"
#include "support/cpu_time.h"
#include "support/text/text.h"
#include "tools/engines/traces/stages.h"
#include "tools/engines/traces/trace_failure.h"
#include "tools/grader/course.h"
#include "tools/submission/build/program.h"

namespace buddylab {
namespace {

bool looks_like_work(const Step& step, const Observation& seen) {
  if (step.op == Op::kFree) return seen.status == 0;
  const bool is_new_block = seen.returned != kNullAddress && seen.returned != seen.passed;
  return is_new_block && (step.op == Op::kMalloc || seen.passed != kNullAddress);
}

std::string describe_stray_output(const Trace& trace, const Run& run, const Rules& rules) {
  for (const auto& [step, output] : run.printed) {
    if (rules.is_adapted() || trace.steps[step].op == Op::kInfo || trim(output).empty()) continue;
    // The driver may have called virtual_info itself.
    if (trace.steps[step].op == Op::kRealloc && rules.heap_shown(output)) continue;
    return fmt::format("`{}` printed \"{}\". Only virtual_info should write to standard output.",
                       format_step(trace, trace.steps[step]),
                       excerpt(split_lines(trim(output))[0], 60));
  }
  return "";
}

// Takes the run of the next trace. Returns whether it was whole and right.
bool add_run(TraceRecord& record, JudgedRun judged) {
  const Trace& trace = record.traces[record.passed];
  const Run& run = judged.run;
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    if (looks_like_work(trace.steps[i], run.steps[i]))
      record.seen_working.insert(trace.steps[i].op);
  }
  if (!record.overrun && judged.tolerated_overrun)
    record.overrun.emplace(record.passed, judged.run);
  const bool is_right = !judged.fault && run.ending.kind != Ending::Kind::kCutShort;
  record.last = std::move(judged);
  record.passed += is_right ? 1 : 0;
  return is_right;
}

// Runs the traces after the first, several to a process. A failure there may be due to the sharing,
// so it counts only if it also happens in a process of its own, as it will for the student. Or if
// sharing is not what brings it about, since it does not happen twice.
void run_the_rest(const Program& program, const Rules& rules, const Conditions& conditions,
                  TraceRecord& record) {
  const std::span<const Trace> rest = std::span(record.traces).subspan(1);
  bool sharing_is_to_blame = false;
  const auto fails_again_when_shared = [&](std::size_t last) {
    run_each(program, rest, conditions, [&](std::size_t index, const Run& run) {
      sharing_is_to_blame = index == last && judge(rest[index], run, rules);
      return index < last;
    });
    return sharing_is_to_blame;
  };
  double cpu_seconds = 0;
  run_each(program, rest, conditions, [&](std::size_t index, ProfiledRun& shared) {
    cpu_seconds += shared.cpu_seconds;
    JudgedRun judged = judge_run(rest[index], std::move(shared), rules);
    if (judged.run.ending.kind == Ending::Kind::kTimedOut) {
      // A hang takes too long to wait for twice.
      judged = with_second_chance(program, rest[index], rules, conditions, std::move(judged));
    } else if (judged.fault) {
      JudgedRun alone = run_and_judge(program, rest[index], rules, conditions);
      if (alone.fault || sharing_is_to_blame || fails_again_when_shared(index))
        judged = std::move(alone);
    }
    return add_run(record, std::move(judged)) && cpu_seconds <= program.limits().trace_seconds;
  });
}

}  // namespace

bool TraceRecord::calls(Op op) const {
  return std::ranges::any_of(traces, [&](const Trace& trace) {
    return std::ranges::count(trace.steps, op, &Step::op) > 0;
  });
}

const TraceRecord* record_of(const Outcome& outcome) {
  return std::any_cast<TraceRecord>(&outcome.record);
}

Explainer& explainer_of(const Grading& grading, const RulesOf& rules) {
  return grading.once<Explainer>([&] { return Explainer(grading.program, rules(grading)); });
}

Outcome run_traces(Explainer& explainer, std::vector<Trace> traces, const Conditions& conditions) {
  const Program& program = explainer.program();
  const Rules& rules = explainer.rules();
  TraceRecord record{std::move(traces), &explainer, conditions};
  const bool first_is_right =
      add_run(record, run_and_judge(program, record.traces.at(0), rules, conditions));
  const std::string stray_output = describe_stray_output(record.traces[0], record.last.run, rules);
  if (first_is_right) run_the_rest(program, rules, conditions, record);

  Outcome outcome = record.passed == record.traces.size() ? Outcome::passed()
                    : !record.last.fault
                        ? Outcome::out_of_time()
                        : Outcome::failed(std::make_shared<TraceFailure>(
                              explainer, record.traces[record.passed], record.last, conditions));
  if (!stray_output.empty()) outcome.notes["stray output"] = stray_output;
  outcome.record = std::move(record);
  return outcome;
}

CheckSpec trace_check(CheckSpec spec, RulesOf rules, TracesOf traces,
                      const Conditions& conditions) {
  spec.run = [rules = std::move(rules), traces = std::move(traces),
              conditions](const Grading& grading) {
    Explainer& explainer = explainer_of(grading, rules);
    std::vector<Trace> own = within_stage(traces(grading, explainer.rules()), grading.course);
    if (own.empty()) return Outcome::left_out("");
    // The first of two plays is not seen, so a fault in it has to be looked for in a run of its
    // own.
    if (Outcome once = conditions.plays_twice ? run_traces(explainer, own) : Outcome::passed();
        !once.has_passed())
      return once;
    return run_traces(explainer, std::move(own), conditions);
  };
  return spec;
}

std::size_t random_trace_count(const Grading& grading) {
  return grading.options.quick ? 1 : grading.course.rubric.random_traces;
}

}  // namespace buddylab
