#include "tools/engines/traces/memory/sampling.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include "golden/judge/ideal_heap.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "tools/engines/traces/trace_check.h"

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

// Adds the steps of `trace` that went right. An arena that is too large for Valgrind is skipped.
void add_memory_trace(const Trace& trace, const std::optional<Fault>& fault, Disclosure disclosure,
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
  memory_traces.push_back({std::move(calls), disclosure});
}

// Takes traces from all over the check, and the start of the one that failed. Which ones are taken
// does not depend on how far the check got.
void sample(const CheckSpec& check, const TraceRecord& record,
            std::vector<MemoryTrace>& memory_traces) {
  const bool is_generated = check.group == "random";
  const std::size_t longest = is_generated ? kMostStepsOfGeneratedTrace : kMostSteps;
  std::size_t steps = 0;
  for (const Trace& trace : record.traces) steps += std::min(trace.steps.size(), longest);
  const std::size_t stride = std::max<std::size_t>(1, steps / kStepsOfEachGeneratedCheck);

  for (std::size_t i = 0; i < record.passed + (record.last.fault ? 1 : 0); i += stride) {
    const Trace& trace = record.traces[i];
    if (is_generated && trace.init().initial_size > trace.init().min_size + kDeepestGeneratedArena)
      continue;
    add_memory_trace(prefix(trace, longest), i < record.passed ? std::nullopt : record.last.fault,
                     check.disclosure, memory_traces);
  }
}

}  // namespace

bool has_edge_call(const Trace& trace, const Rules& rules) {
  return first_edge_call(trace, rules.model) < trace.steps.size();
}

std::vector<MemoryTrace> sample_for_memory(const Grading& grading, const Rules& rules) {
  std::vector<MemoryTrace> all;
  for (const CheckRun* const run : grading.finished) {
    if (const TraceRecord* const record = record_of(run->outcome)) sample(*run->spec, *record, all);
  }
  std::multimap<std::tuple<bool, bool, std::size_t>, MemoryTrace> in_order;
  for (MemoryTrace& each : all) {
    const std::tuple rank(has_edge_call(each.trace, rules), each.disclosure != Disclosure::kAll,
                          each.trace.steps.size());
    in_order.emplace(rank, std::move(each));
  }
  all.clear();
  for (auto& [rank, each] : in_order) all.push_back(std::move(each));
  return all;
}

}  // namespace buddylab
