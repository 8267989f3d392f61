#include "tools/grader/trace_checks/trace_check.h"

#include <fmt/core.h>
#include <span>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/replay/ending.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/text.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/hang_cache.h"
#include "tools/submission/program.h"

namespace buddylab {
namespace {

bool looks_like_work(const Step& step, const Observation& seen) {
  if (step.op == Op::kFree) return seen.status == 0;
  const bool is_new_block = seen.returned != kNullAddress && seen.returned != seen.passed;
  return is_new_block && (step.op == Op::kMalloc || seen.passed != kNullAddress);
}

std::string describe_stray_output(const Trace& trace, const Run& run, const Rules& rules) {
  for (const auto& [step, output] : run.printed) {
    if (trace.steps[step].op == Op::kInfo || trim(output).empty()) continue;
    // The driver may have called virtual_info itself.
    if (trace.steps[step].op == Op::kRealloc && rules.heap_shown(output)) continue;
    return fmt::format("`{}` printed \"{}\". Only virtual_info should write to standard output.",
                       format_step(trace, trace.steps[step]),
                       excerpt(split_lines(trim(output))[0], 60));
  }
  return "";
}

}  // namespace

void TraceCheck::record(const Trace& trace, JudgedRun judged, const Rules& rules) {
  const Run& run = judged.run;
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    if (looks_like_work(trace.steps[i], run.steps[i])) seen_working.insert(trace.steps[i].op);
  }
  if (passed == 0) stray_output = describe_stray_output(trace, run, rules);
  is_cut_short = run.ending.kind == Ending::Kind::kCutShort && !judged.fault;
  if (!overrun && judged.tolerated_overrun) {
    Rules strict = rules;
    strict.tolerated_overrun = 0;
    overrun = {&trace, {run, judge(trace, run, strict)}};
  }
  if (judged.fault) {
    failure = {&trace, std::move(judged)};
  } else if (!is_cut_short) {
    ++passed;
  }
}

void TraceCheck::run(const Program& program, const Rules& rules, HangCache& hangs) try {
  if (traces.empty()) return check->leave_out("");
  record(*traces[0],
         conditions ? run_and_judge(program, *traces[0], rules, *conditions)
                    : hangs.run_unless_known(program, *traces[0], rules),
         rules);
  double cpu_seconds = 0;
  const auto take = [&](std::size_t /*index*/, Run& shared) {
    const Trace& trace = *traces[passed];
    cpu_seconds += shared.cpu_seconds;
    JudgedRun judged = judge_run(trace, std::move(shared), rules);
    // A failure counts only if it also happens in a process of its own, as it will for the student.
    // A hang takes too long to wait for twice.
    if (judged.fault) {
      judged = judged.run.ending.kind == Ending::Kind::kTimedOut
                   ? with_second_chance(program, trace, rules, {}, std::move(judged))
                   : hangs.run_unless_known(program, trace, rules);
    }
    record(trace, std::move(judged), rules);
    is_cut_short |=
        !failure && passed < traces.size() && cpu_seconds > program.limits().trace_seconds;
    return !failure && !is_cut_short;
  };
  if (passed == 1) run_each(program, std::span(traces).subspan(1), {}, take);
  if (!failure) check->pass();
} catch (const HeapUnavailable& error) {
  check->leave_out(error.what());
}

}  // namespace buddylab
