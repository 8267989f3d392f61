#include "tools/compare/submissions.h"

#include <fmt/core.h>

#include <algorithm>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "support/text/text.h"
#include "tools/compare/accumulator.h"
#include "tools/engines/traces/runner.h"

namespace buddylab {
namespace {

// The trace with an info step wherever a built-in variant's heap is looked at, and nowhere else.
Trace with_samples(const Trace& trace, std::uint64_t calls) {
  Trace sampled{.source = trace.source, .names = trace.names};
  std::uint64_t done = 0;
  std::uint64_t samples = 0;
  for (const Step& step : trace.steps) {
    if (step.op == Op::kInfo) continue;
    sampled.steps.push_back(step);
    done += is_call(step) ? 1 : 0;
    if (step.op == Op::kLimit || done * kSamples < samples * calls) continue;
    sampled.steps.push_back({.op = Op::kInfo});
    ++samples;
  }
  return sampled;
}

Measurement gone_wrong(const std::string& name, const Trace& trace, std::size_t step,
                       std::string_view what) {
  return {.variant = name,
          .outcome = Measurement::Outcome::kGoesWrong,
          .fault = printable(fmt::format("`{}` {}", format_step(trace, trace.steps[step]), what))};
}

}  // namespace

Measurement measure_submission(const std::string& name, const Program& program,
                               const InfoFormat& info, const Trace& original) {
  const auto calls = static_cast<std::uint64_t>(std::ranges::count_if(original.steps, is_call));
  const bool is_adapted = program.interface().adapter.has_value();
  Trace trace = is_adapted ? without(original, Op::kInfo) : with_samples(original, calls);
  // An allocator with a course's own functions gets the course's heap.
  if (is_adapted)
    std::ranges::find(trace.steps, Op::kInit, &Step::op)->initial_size = kLargestArena;
  const Run run = run_confined(program, trace);
  if (!run.ending.is_complete())
    return gone_wrong(name, trace, run.steps.size(), run.ending.description);

  Measurement result{.variant = name};
  Accumulator accumulator(result);
  const auto pointer = [&](Address address) {
    return address == kNullAddress ? nullptr : reinterpret_cast<void*>(run.heapstart + address);
  };
  std::uint64_t done = 0;
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    const Step& step = trace.steps[i];
    const Observation& seen = run.steps[i];
    if (seen.damaged != 0)
      return gone_wrong(name, trace, i, "changed the contents of a live block");
    if (is_call(step)) accumulator.count(step, {pointer(seen.passed), pointer(seen.returned)});
    done += is_call(step) ? 1 : 0;
    result.reserved = std::max(result.reserved, seen.heap_size);
    if (step.op != Op::kInfo) continue;
    const std::optional<std::vector<Block>> blocks = parse_info(run.output(i), info);
    if (!blocks || blocks->empty()) return gone_wrong(name, trace, i, "printed no list of blocks");
    accumulator.sample(done, *blocks);
  }
  if (is_adapted && program.interface().adapter->heap == wire::HeapSource::kOwn)
    result.reserved = program.interface().adapter->heap_bytes;
  const double time_scale = 3 * program.limits().trace_seconds / program.limits().call_seconds;
  const ProfiledRun timed =
      run_confined(program, trace, {.time_scale = time_scale, .is_timed = true});
  if (timed.heapstart == 0)
    return gone_wrong(name, trace, 0, "and the calls after it went wrong when they were timed");
  result.nanoseconds = static_cast<double>(timed.nanoseconds) /
                       static_cast<double>(std::max<std::uint64_t>(calls, 1));
  return result;
}

}  // namespace buddylab
