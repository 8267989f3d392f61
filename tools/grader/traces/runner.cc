#include "tools/grader/traces/runner.h"

#include <fmt/core.h>

#include <algorithm>

#include "tools/driver/wire.h"
#include "tools/grader/compile/exchange.h"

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

// A correct allocator may well clear its arena, or scan every block in each call.
double calls_allowed(const Step& init, std::size_t steps_done) {
  return 1 + static_cast<double>(steps_done) / 250 +
         static_cast<double>(arena_bytes(init)) / (128 * kMiB) +
         std::min(4.0, static_cast<double>(smallest_blocks(init)) / 4096);
}

Exchange request_for(std::span<const Trace> traces, const Conditions& conditions) {
  Exchange exchange;
  for (const Trace& trace : traces) {
    const wire::TraceRequest request{trace.steps.size(),
                                     trace.names.size(),
                                     capacity_for(trace.init()),
                                     kSlack,
                                     static_cast<std::uint32_t>(conditions.fill),
                                     conditions.leave_blocks_alone};
    exchange.request += bytes_of(request);
    for (const Step& step : trace.steps) exchange.request += bytes_of(step);
    exchange.heap_bytes = std::max(exchange.heap_bytes, request.capacity + 3 * kSlack);
  }
  return exchange;
}

std::vector<Run> run_all(const Program& program, std::span<const Trace> traces,
                         const Conditions& conditions, bool under_valgrind,
                         const Enough& enough = {}) {
  std::vector<Run> runs;
  const auto between_traces = [&] {
    return runs.empty() || runs.back().steps.size() == traces[runs.size() - 1].steps.size();
  };
  Exchange exchange = request_for(traces, conditions);
  exchange.under_valgrind = under_valgrind;
  exchange.take = [&](std::string_view record, std::string_view printed) -> std::optional<double> {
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
      if (enough && enough(printed)) return std::nullopt;
    }
    return conditions.patience *
           calls_allowed(traces[runs.size() - 1].init(), runs.back().steps.size());
  };
  const Stop stop = converse(program, exchange);
  if (between_traces() && runs.size() < traces.size()) runs.emplace_back();
  Run& last = runs.back();
  last.cpu_seconds = stop.cpu_seconds;
  if (!between_traces()) {
    last.ending = stop.ending;
    last.how = stop.how;
    last.printed[last.steps.size()] = stop.printed;
  }
  return runs;
}

}  // namespace

Run run_confined(const Program& program, const Trace& trace, const Conditions& conditions) {
  return std::move(run_all(program, {&trace, 1}, conditions, false)[0]);
}

std::vector<Run> run_under_valgrind(const Program& program, std::span<const Trace> traces,
                                    const Enough& enough) {
  return run_all(program, traces, {}, true, enough);
}

Trial try_trace(const Program& program, const Trace& trace, const Rules& rules,
                Conditions conditions) {
  Trial trial{run_confined(program, trace, conditions)};
  trial.fault = judge(trace, trial.run, rules);
  if (!trial.fault || conditions.fill != Fill::kNone) return trial;

  // Bytes that were given back keep their contents, which suits an allocator that still reads them.
  // One that counts on zeros there gets a second chance.
  if (std::ranges::none_of(trial.run.steps, &Observation::has_shrunk)) return trial;
  conditions.fill = Fill::kZero;
  Trial second = try_trace(program, trace, rules, conditions);
  second.run.cpu_seconds = trial.run.cpu_seconds += second.run.cpu_seconds;
  return !second.fault || second.fault->step > trial.fault->step ? second : trial;
}

}  // namespace buddylab
