#include "tools/grader/trace_checks/memory_group.h"

#include <algorithm>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/assignment.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/memory/memory_checks.h"
#include "tools/grader/result.h"
#include "tools/grader/trace_checks/trace_check.h"

namespace buddylab {
namespace {

// Valgrind is some fifty times slower, and keeps a shadow of the heap.
constexpr std::size_t kMostSteps = 2000;
constexpr std::size_t kMostStepsOfGeneratedTrace = 200;
constexpr std::size_t kStepsOfEachGeneratedCheck = 240;
constexpr unsigned kLargestArenaUnderValgrind = 24;
// Some allocators take time that grows as the square of the number of smallest blocks.
constexpr int kDeepestGeneratedArena = 9;
constexpr int kDeepestArenaWithEveryInfo = 5;

// Takes traces from all over the check, and the start of the one that failed. Which ones are taken
// does not depend on how far the check got.
void sample(const TraceCheck& trace_check, std::vector<MemoryTrace>& memory_traces) {
  const bool undisclosed = trace_check.check->disclosure != Disclosure::kAll;
  const bool is_generated = trace_check.check->group == "random";
  const std::size_t longest = is_generated ? kMostStepsOfGeneratedTrace : kMostSteps;
  std::size_t steps = 0;
  for (const Trace* const trace : trace_check.traces)
    steps += std::min(trace->steps.size(), longest);
  const std::size_t stride = std::max<std::size_t>(1, steps / kStepsOfEachGeneratedCheck);
  const auto& failure = trace_check.failure;
  for (std::size_t i = 0; i < trace_check.passed + (failure ? 1 : 0); i += stride) {
    const Trace& trace = *trace_check.traces[i];
    if (is_generated && trace.init().initial_size > trace.init().min_size + kDeepestGeneratedArena)
      continue;
    add_memory_trace(prefix(trace, longest),
                     i < trace_check.passed ? std::nullopt : failure->judged.fault, undisclosed,
                     memory_traces);
  }
}

}  // namespace

void add_memory_trace(const Trace& trace, const std::optional<Fault>& fault, bool undisclosed,
                      std::vector<MemoryTrace>& memory_traces) {
  std::size_t steps = std::min(fault ? fault->step : SIZE_MAX, kMostSteps);
  // If an info step showed the fault, it was made by the call before.
  if (fault && steps < trace.steps.size() && trace.steps[steps].op == Op::kInfo &&
      trace.steps[steps - 1].op != Op::kInit)
    --steps;
  if (steps <= static_cast<std::size_t>(&trace.init() - trace.steps.data())) return;
  if (trace.init().initial_size > kLargestArenaUnderValgrind) return;
  Trace calls = prefix(trace, steps);
  if (trace.init().initial_size > trace.init().min_size + kDeepestArenaWithEveryInfo) {
    // Only the last info step stays.
    std::size_t earlier_infos = std::ranges::count(calls.steps, Op::kInfo, &Step::op);
    std::erase_if(calls.steps,
                  [&](const Step& step) { return step.op == Op::kInfo && earlier_infos-- > 1; });
  }
  memory_traces.push_back({std::move(calls), undisclosed});
}

void judge_memory(const GradingContext& context, const Rules& rules,
                  const std::vector<TraceCheck>& trace_checks, Explainer& explainer,
                  Result& result) {
  std::vector<Check*> checks;
  for (const Check& planned : memory_checks()) {
    if (Check* const check = result.find(planned.name)) checks.push_back(check);
  }
  std::vector<MemoryTrace> memory_traces;
  for (const TraceCheck& trace_check : trace_checks) sample(trace_check, memory_traces);

  // Marks for touching no bad memory are not to be had by touching no memory at all.
  const bool allocates =
      std::ranges::any_of(memory_traces,
                          [](const MemoryTrace& each) {
                            return std::ranges::count(each.trace.steps, Op::kMalloc, &Step::op) > 0;
                          }) &&
      std::ranges::any_of(trace_checks, [](const TraceCheck& each) {
        return each.seen_working.contains(Op::kMalloc);
      });
  const auto first_failure = std::ranges::find(result.checks, "malloc", [](const Check& check) {
    return check.verdict == Verdict::kFail ? check.group : "";
  });
  for (Check* const check : checks) {
    if (check->verdict == Verdict::kFail) {
      // With --quick an overrun is still reported, but every student must have the same weights.
      check->counted = !context.options.quick;
    } else if (context.options.quick) {
      check->leave_out("Not run with --quick.");
    } else if (!allocates) {
      check->observed = "There is nothing to check until the allocator hands out a block.";
      if (first_failure != result.checks.end()) check->share_cause_of(*first_failure);
    }
  }
  if (!checks.empty() && allocates && !context.options.quick) {
    run_memory_checks(context.program, std::move(memory_traces), rules, explainer,
                      context.options.jobs, result);
  }
}

}  // namespace buddylab
