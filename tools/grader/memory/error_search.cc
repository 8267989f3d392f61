#include "tools/grader/memory/error_search.h"

#include <algorithm>

#include "golden/replay/ending.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/shrink.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/memory/valgrind_log.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/object.h"
#include "tools/submission/program.h"

namespace buddylab {
namespace {

// How many times Valgrind is started again after a trace that did not finish.
constexpr std::size_t kMostRestarts = 3;
constexpr int kMostShrinkingRuns = 24;
constexpr double kMostShrinkingSeconds = 3;

}  // namespace

std::optional<ObservedError> first_of(const std::vector<ObservedError>& observed_errors,
                                      const ErrorFilter& wanted) {
  const auto found = std::ranges::find_if(observed_errors, wanted, &ObservedError::error);
  return found == observed_errors.end() ? std::nullopt : std::optional(*found);
}

std::vector<ObservedError> find_memory_errors(const Program& program, std::span<const Trace> traces,
                                              std::vector<ErrorFilter> still_wanted) {
  const bool shared = std::ranges::all_of(
      program.objects(), [](const Object& each) { return each.variables.empty(); });
  const StopWhen stop_when = [&](std::string_view output) {
    for (const MemoryError& error : read_valgrind_log(output, program.sources())) {
      std::erase_if(still_wanted, [&](const ErrorFilter& wanted) { return wanted(error); });
    }
    return still_wanted.empty();
  };
  std::vector<ObservedError> observed_errors;
  std::size_t next = 0;
  std::size_t restarts = 0;
  while (next < traces.size() && restarts <= kMostRestarts && !still_wanted.empty()) {
    for (const Run& run : run_under_valgrind(
             program, traces.subspan(next, shared ? traces.size() - next : 1), stop_when)) {
      for (const auto& [step, output] : run.printed) {
        for (const MemoryError& error : read_valgrind_log(output, program.sources())) {
          const auto address = static_cast<Address>(error.address.value_or(0) - run.heapstart);
          observed_errors.push_back({error, next, step, address,
                                     step < run.steps.size() ? run.steps[step] : Observation()});
        }
      }
      restarts += run.ending.kind == Ending::Kind::kComplete ? 0 : 1;
      ++next;
    }
  }
  // Seeing nothing because nothing ran must not count as a pass.
  if (restarts == next && restarts > kMostRestarts && observed_errors.empty()) {
    throw std::runtime_error(
        "Valgrind could not finish any trace; the machine may be short of memory");
  }
  return observed_errors;
}

std::optional<ObservedError> look_for(const Program& program, std::span<const Trace> traces,
                                      const ErrorFilter& wanted) {
  return first_of(find_memory_errors(program, traces, {wanted}), wanted);
}

Trace shrink_memory_error(const Program& program, const Trace& trace, ObservedError& observed) {
  const ErrorFilter same = [error = observed.error](const MemoryError& other) {
    return other.kind == error.kind && other.place == error.place;
  };
  int runs = 0;
  double native_seconds = 0;
  const Chooser choose = [&](const Candidates& candidates) -> std::optional<ShrinkChoice> {
    std::vector<Trace> batch;
    std::vector<std::size_t> indices;
    for (std::size_t i = 0; i < candidates.count && batch.size() < 40; ++i) {
      if (runs == kMostShrinkingRuns || native_seconds > kMostShrinkingSeconds) return std::nullopt;
      const std::optional<Trace> candidate = candidates.make(i);
      if (!candidate) continue;
      // A candidate that hangs or crashes would end the whole batch, and slowly. So run it without
      // Valgrind first, and keep only the steps that returned.
      const Run run = run_confined(program, *candidate, {.time_scale = 0.04});
      native_seconds += run.cpu_seconds;
      if (run.steps.empty()) continue;
      batch.push_back(prefix(*candidate, run.steps.size()));
      indices.push_back(i);
    }
    if (batch.empty()) return std::nullopt;
    ++runs;
    const std::optional<ObservedError> again = look_for(program, batch, same);
    if (!again) return std::nullopt;
    observed = *again;
    return ShrinkChoice{indices[again->trace], prefix(batch[again->trace], again->step + 1)};
  };
  const Trace failing = prefix(trace, observed.step + 1);
  Trace calls = without(failing, Op::kInfo);
  if (failing.steps.back().op == Op::kInfo) calls = with_last_info(calls);
  const std::optional<ShrinkChoice> start = calls.steps.size() < failing.steps.size()
                                                ? choose({1, [&](std::size_t) { return calls; }})
                                                : std::nullopt;
  return shrink(start ? start->trace : failing, choose);
}

}  // namespace buddylab
