#include "tools/grader/run/runner.h"

#include <fmt/core.h>

#include <algorithm>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/driver/wire.h"
#include "tools/submission/driver_session.h"
#include "tools/submission/plain_bytes.h"
#include "tools/submission/program.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

constexpr std::uint64_t kMiB = 1 << 20;
constexpr std::uint64_t kSlack = 16 * kMiB;

std::uint64_t arena_bytes(const Step& init) {
  return std::uint64_t{1} << std::min<unsigned>(init.initial_size, kLargestArena);
}

std::uint64_t smallest_blocks(const Step& init) {
  return arena_bytes(init) >> std::min<unsigned>(init.min_size, kLargestArena);
}

// Room for the arena, a scratch copy of it, and the most lavish bookkeeping.
std::uint64_t capacity_for(const Step& init) {
  return 2 * arena_bytes(init) + 128 * kMiB + std::min(256 * smallest_blocks(init), 8192 * kMiB);
}

// The time allowed for the next call, as a multiple of the rubric's call_seconds. It grows with the
// arena and the trace, because a correct allocator may clear its arena or scan every block.
double call_time_multiple(const Step& init, std::size_t steps_done) {
  return 1 + static_cast<double>(steps_done) / 250 +
         static_cast<double>(arena_bytes(init)) / (128 * kMiB) +
         std::min(4.0, static_cast<double>(smallest_blocks(init)) / 4096);
}

DriverSession request_for(std::span<const Trace> traces, const Conditions& conditions) {
  DriverSession session;
  for (const Trace& trace : traces) {
    const wire::TraceRequest request{trace.steps.size(),
                                     trace.names.size(),
                                     capacity_for(trace.init()),
                                     kSlack,
                                     static_cast<std::uint32_t>(conditions.fill),
                                     conditions.leave_blocks_alone};
    session.request += bytes_of(request);
    for (const Step& step : trace.steps) session.request += bytes_of(step);
    session.heap_bytes = std::max(session.heap_bytes, request.capacity + 3 * kSlack);
  }
  return session;
}

std::vector<Run> run_all(const Program& program, std::span<const Trace> traces,
                         const Conditions& conditions, bool under_valgrind,
                         const StopWhen& stop_when = {}) {
  std::vector<Run> runs;
  const auto between_traces = [&] {
    return runs.empty() || runs.back().steps.size() == traces[runs.size() - 1].steps.size();
  };
  DriverSession session = request_for(traces, conditions);
  session.under_valgrind = under_valgrind;
  session.take = [&](std::string_view record, std::string_view printed) -> std::optional<double> {
    if (between_traces()) {
      const auto start = from_bytes<wire::TraceStart>(record);
      if (!start || runs.size() == traces.size()) return std::nullopt;
      const Step& init = traces[runs.size()].init();
      if (start->capacity < arena_bytes(init) + 32 * kMiB) {
        throw HeapUnavailable(
            fmt::format("This machine cannot reserve a heap of 2^{} bytes.", init.initial_size));
      }
      runs.push_back({.heapstart = start->heapstart});
    } else {
      const auto seen = from_bytes<Observation>(record);
      if (!seen) return std::nullopt;
      if (!printed.empty()) runs.back().printed[runs.back().steps.size()] = printed;
      runs.back().steps.push_back(*seen);
      if (stop_when && stop_when(printed)) return std::nullopt;
    }
    return conditions.time_scale *
           call_time_multiple(traces[runs.size() - 1].init(), runs.back().steps.size());
  };
  const DriverExit driver_exit = run_driver(program, session);
  if (between_traces() && runs.size() < traces.size()) runs.emplace_back();
  Run& last = runs.back();
  last.cpu_seconds = driver_exit.cpu_seconds;
  if (!between_traces()) {
    last.ending = driver_exit.ending;
    last.printed[last.steps.size()] = driver_exit.printed;
  }
  return runs;
}

}  // namespace

Run run_confined(const Program& program, const Trace& trace, const Conditions& conditions) {
  return std::move(run_all(program, {&trace, 1}, conditions, false)[0]);
}

std::vector<Run> run_under_valgrind(const Program& program, std::span<const Trace> traces,
                                    const StopWhen& stop_when) {
  return run_all(program, traces, {}, true, stop_when);
}

JudgedRun run_and_judge(const Program& program, const Trace& trace, const Rules& rules,
                        Conditions conditions) {
  JudgedRun judged{run_confined(program, trace, conditions)};
  judged.fault = judge(trace, judged.run, rules);
  if (!judged.fault || conditions.fill != Fill::kNone) return judged;

  // In the first run, bytes that were given back to sbrk kept their contents, which suits an
  // allocator that still reads them. An allocator may instead expect zeros when it takes
  // those bytes again, so if the heap ever shrank, run again with zeros and keep the run that
  // gets further.
  if (std::ranges::none_of(judged.run.steps, &Observation::has_shrunk)) return judged;
  conditions.fill = Fill::kZero;
  JudgedRun second = run_and_judge(program, trace, rules, conditions);
  second.run.cpu_seconds = judged.run.cpu_seconds += second.run.cpu_seconds;
  return !second.fault || second.fault->step > judged.fault->step ? second : judged;
}

}  // namespace buddylab
