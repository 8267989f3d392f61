#include "tools/engines/traces/runner.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "golden/replay/ending.h"
#include "golden/trace/step.h"
#include "tools/submission/interface.h"
#include "tools/submission/run/driver_session.h"
#include "tools/submission/run/plain_bytes.h"

namespace buddylab {
namespace {

constexpr std::uint64_t kMiB = 1 << 20;
constexpr std::uint64_t kSlack = 16 * kMiB;
// After its first fault an allocator may hang, or slow to a crawl. The verdict is settled by then.
constexpr double kTimeScaleAfterFault = 0.04;
constexpr std::size_t kLongestRunToTheEnd = 400;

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

// The size of the heap of a submission that has an adapter.
std::uint64_t heap_bytes(const Adapter& adapter, const Step& init) {
  return std::min(adapter.heap_bytes, arena_bytes(init));
}

DriverSession request_for(const Interface& interface, std::span<const Trace* const> traces,
                          const Conditions& conditions) {
  const std::optional<Adapter>& adapter = interface.adapter;
  DriverSession session{.under_valgrind = conditions.under_valgrind,
                        .tracks_origins = conditions.tracks_origins,
                        .merges_output = conditions.keeps_all_output,
                        .counts_instructions = conditions.counts_instructions,
                        .first_time_multiple = conditions.is_timed ? conditions.time_scale : 1,
                        .probe = conditions.probe};
  for (const Trace* const each : traces) {
    const Trace& trace = *each;
    const bool is_usual = conditions.address_space == 0;
    const wire::TraceRequest request{
        .steps = trace.steps.size(),
        .names = trace.names.size(),
        .capacity = adapter    ? heap_bytes(*adapter, trace.init())
                    : is_usual ? capacity_for(trace.init())
                               : conditions.address_space,
        .slack = is_usual ? kSlack : conditions.address_space,
        .edit = conditions.edit_for ? conditions.edit_for(trace) : 0,
        .fill = static_cast<std::uint16_t>(conditions.fill),
        .leave_blocks_alone = conditions.leave_blocks_alone,
        .measures_spill = conditions.measures_spill,
        .prints_at_once = conditions.keeps_all_output,
        .open_slack = conditions.open_slack,
        .is_timed = conditions.is_timed,
        .shows_heap_after_realloc = interface.shows_heap_after_realloc,
        .heap = adapter ? adapter->heap : wire::HeapSource::kSbrk,
        .calls_own_check = conditions.calls_own_check,
        .exits_at_info = conditions.exits_at_info,
        .plays_twice = conditions.plays_twice,
        .inits_once = adapter && adapter->inits_once,
        .skips_calls_on_nothing = adapter && adapter->skips_calls_on_nothing,
        .report = conditions.report,
        .address = adapter ? adapter->heap_address : 0};
    session.request += bytes_of(request);
    for (const Step& step : trace.steps) session.request += bytes_of(step);
    // A heap of the allocator's own comes on top, and it may take twice as much to align that.
    session.heap_bytes =
        std::max(session.heap_bytes,
                 request.capacity * (request.heap == wire::HeapSource::kOwn ? 3 : 1) + 3 * kSlack);
  }
  return session;
}

// Makes the addresses of a step count from the start of the allocator's own pool. `pool_start` is
// where that is, once the first block has shown it.
void count_from_pool(const Adapter& adapter, const Step& init,
                     std::optional<std::uint64_t>& pool_start, Run& run, Observation& seen) {
  if (!pool_start && seen.returned != kNullAddress) {
    pool_start = static_cast<std::uint64_t>(seen.returned) - init.offset;
    run.heapstart += *pool_start;
  }
  for (Address* const address : {&seen.passed, &seen.returned}) {
    if (pool_start && *address != kNullAddress)
      *address = static_cast<Address>(static_cast<std::uint64_t>(*address) - *pool_start);
  }
  seen.heap_size = adapter.heap_bytes;
}

// Runs traces in one process, up to the first that does not finish.
std::vector<ProfiledRun> run_in_one_process(const Program& program,
                                            std::span<const Trace* const> traces,
                                            const Conditions& conditions) {
  std::vector<ProfiledRun> runs;
  const auto between_traces = [&] {
    return runs.empty() || runs.back().steps.size() == traces[runs.size() - 1]->steps.size();
  };
  const std::optional<Adapter>& adapter = program.interface().adapter;
  DriverSession session = request_for(program.interface(), traces, conditions);
  bool has_fault = false;
  bool has_seen_enough = false;
  bool has_memory_error = false;
  std::optional<std::uint64_t> pool_start;

  session.take = [&](std::string_view record, std::string_view printed) -> std::optional<double> {
    if (between_traces()) {
      const auto start = from_bytes<wire::TraceStart>(record);
      if (!start || runs.size() == traces.size()) return std::nullopt;
      const Step& init = traces[runs.size()]->init();
      if (conditions.address_space == 0 &&
          start->capacity <
              (adapter ? heap_bytes(*adapter, init) : arena_bytes(init) + 32 * kMiB)) {
        throw HeapUnavailable(init);
      }
      runs.emplace_back().heapstart = start->heapstart;
      runs.back().nanoseconds = start->nanoseconds;
      runs.back().header = start->header;
      runs.back().footer = start->footer;
      pool_start.reset();
    } else {
      auto seen = from_bytes<Observation>(record);
      if (!seen) return std::nullopt;
      if (adapter && adapter->counts_from_own_pool)
        count_from_pool(*adapter, traces[runs.size() - 1]->init(), pool_start, runs.back(), *seen);
      if (!printed.empty()) runs.back().printed[runs.back().steps.size()] = printed;
      runs.back().steps.push_back(*seen);
      has_memory_error |=
          conditions.under_valgrind && printed.find("==    at 0x") != std::string_view::npos;
      has_fault = has_fault ||
                  (!between_traces() && conditions.has_fault && conditions.has_fault(runs.back()));
      has_seen_enough = has_fault && traces[0]->steps.size() > kLongestRunToTheEnd;
      if (has_seen_enough) return std::nullopt;
    }
    return std::min(conditions.time_scale,
                    has_fault || has_memory_error ? kTimeScaleAfterFault : INFINITY) *
           // An adapted heap is not an arena that an allocator would clear or scan.
           call_time_multiple(adapter ? Step() : traces[runs.size() - 1]->init(),
                              runs.back().steps.size());
  };
  DriverExit driver_exit = run_driver(program, session);
  if (between_traces() && runs.size() < traces.size()) runs.emplace_back();
  ProfiledRun& last = runs.back();
  // The first two records are those of the start and of init.
  for (std::size_t i = 2; i < driver_exit.instructions.size(); ++i)
    last.instructions += driver_exit.instructions[i];
  for (ProfiledRun& run : runs)
    run.cpu_seconds = driver_exit.cpu_seconds / static_cast<double>(runs.size());
  if (!between_traces()) {
    last.ending = has_seen_enough ? Ending{Ending::Kind::kCutShort} : driver_exit.ending;
    // After an early stop, what is left of the output is records that were not read.
    if (!has_seen_enough) last.printed[last.steps.size()] = driver_exit.printed;
  }
  // Each run has a record that starts it, and then one for each step.
  auto profile = driver_exit.profiles.begin();
  for (ProfiledRun& run : runs) {
    const std::size_t count = 1 + run.steps.size() + (run.ending.is_complete() ? 0 : 1);
    for (std::size_t i = 0; i < count && profile != driver_exit.profiles.end(); ++i, ++profile) {
      if (i > 0) run.profiles.push_back(std::move(*profile));
    }
  }
  return runs;
}

}  // namespace

Effort effort_of(const Run& run) {
  constexpr Effort kOfNewHeap = 20;
  constexpr Effort kOfNewProcess = 300;
  constexpr Effort kOfWaiting = 2000;
  constexpr std::size_t kPrintedBytesPerStep = 100;
  std::size_t printed_bytes = 0;
  for (const auto& [step, output] : run.printed) {
    if (step < run.steps.size()) printed_bytes += output.size();
  }
  const bool hangs =
      run.ending.kind == Ending::Kind::kTimedOut || run.ending.kind == Ending::Kind::kFlooded;
  return kOfNewHeap + run.steps.size() + printed_bytes / kPrintedBytesPerStep +
         (run.ending.is_complete() ? 0 : kOfNewProcess) + (hangs ? kOfWaiting : 0);
}

void run_each(const Program& program, std::span<const Trace* const> traces,
              const Conditions& conditions, const RunVisitor& visit) {
  constexpr std::size_t kMostSteps = 4000;
  const std::optional<Adapter>& adapter = program.interface().adapter;
  const bool can_share = program.writable_bytes() <= kMiB && !(adapter && adapter->inits_once);
  // The first processes are short, so that little is wasted if `visit` soon has what it wants.
  // Valgrind takes so long to start that it gets everything at once.
  std::size_t most_steps = conditions.under_valgrind ? SIZE_MAX : 250;
  for (std::size_t next = 0; next < traces.size();) {
    std::size_t count = 0;
    for (std::size_t steps = 0;
         next + count < traces.size() && steps < most_steps && (count == 0 || can_share); ++count) {
      steps += traces[next + count]->steps.size();
    }
    for (ProfiledRun& run : run_in_one_process(program, traces.subspan(next, count), conditions)) {
      if (!visit(next++, run)) return;
    }
    if (most_steps < kMostSteps) most_steps *= 2;
  }
}

void run_each(const Program& program, std::span<const Trace> traces, const Conditions& conditions,
              const RunVisitor& visit) {
  std::vector<const Trace*> pointers;
  for (const Trace& trace : traces) pointers.push_back(&trace);
  run_each(program, pointers, conditions, visit);
}

JudgedRun judge_run(const Trace& trace, ProfiledRun run, const Rules& rules) {
  JudgedRun judged{std::move(run)};
  Judge judge(trace, judged.run, rules);
  judged.fault = judge.advance();
  judged.tolerated_overrun = judge.has_tolerated_overrun();
  return judged;
}

ProfiledRun run_confined(const Program& program, const Trace& trace, const Conditions& conditions) {
  return std::move(run_in_one_process(program, std::array{&trace}, conditions)[0]);
}

std::string request_of(const Program& program, const Trace& trace, const Conditions& conditions) {
  return request_for(program.interface(), std::array{&trace}, conditions).request;
}

JudgedRun run_and_judge(const Program& program, const Trace& trace, const Rules& rules,
                        const Conditions& conditions) {
  Conditions watched = conditions;
  std::optional<Judge> judge;
  watched.has_fault = [&](const Run& run) {
    if (!judge) judge.emplace(trace, run, rules);
    // To follow a placement, the judge needs the step after it too.
    return judge->advance(run.steps.size() - (rules.follows_placement ? 1 : 0)).has_value();
  };
  return with_second_chance(program, trace, rules, conditions,
                            judge_run(trace, run_confined(program, trace, watched), rules));
}

JudgedRun with_second_chance(const Program& program, const Trace& trace, const Rules& rules,
                             Conditions conditions, JudgedRun judged) {
  if (!judged.fault || conditions.fill != Fill::kNone) return judged;

  const std::span steps =
      std::span(judged.run.steps).first(std::min(judged.fault->step + 1, judged.run.steps.size()));
  if (std::ranges::none_of(steps, &Observation::has_shrunk)) return judged;
  conditions.fill = Fill::kZero;
  JudgedRun second = run_and_judge(program, trace, rules, conditions);
  return !second.fault || second.fault->step > judged.fault->step ? second : judged;
}

}  // namespace buddylab
