#include "tools/grader/traces/watch.h"

#include <algorithm>

#include "tools/grader/traces/edit.h"
#include "tools/grader/traces/shrink.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostRestarts = 3;  // Of a batch, after a trace that did not finish.
constexpr int kMostShrinkingRuns = 24;
constexpr double kMostShrinkingSeconds = 3;

}  // namespace

std::optional<Sighting> first_of(const std::vector<Sighting>& sightings, const Wanted& wanted) {
  const auto found = std::ranges::find_if(sightings, wanted, &Sighting::error);
  return found == sightings.end() ? std::nullopt : std::optional(*found);
}

std::vector<Sighting> watch(const Program& program, std::span<const Trace> traces,
                            std::vector<Wanted> goals) {
  const bool shared = std::ranges::all_of(
      program.objects(), [](const Object& each) { return each.variables.empty(); });
  const Enough enough = [&](std::string_view output) {
    for (const MemoryError& error : read_valgrind_log(output, program.sources())) {
      std::erase_if(goals, [&](const Wanted& wanted) { return wanted(error); });
    }
    return goals.empty();
  };
  std::vector<Sighting> sightings;
  std::size_t next = 0;
  std::size_t restarts = 0;
  while (next < traces.size() && restarts <= kMostRestarts && !goals.empty()) {
    for (const Run& run : run_under_valgrind(
             program, traces.subspan(next, shared ? traces.size() - next : 1), enough)) {
      for (const auto& [step, output] : run.printed) {
        for (const MemoryError& error : read_valgrind_log(output, program.sources())) {
          const auto address = static_cast<Address>(error.address.value_or(0) - run.heapstart);
          sightings.push_back({error, next, step, address,
                               step < run.steps.size() ? run.steps[step] : Observation()});
        }
      }
      restarts += run.ending == Ending::kComplete ? 0 : 1;
      ++next;
    }
  }
  // Seeing nothing because nothing ran must not count as a pass.
  if (restarts == next && restarts > kMostRestarts && sightings.empty()) {
    throw std::runtime_error(
        "Valgrind could not finish any trace; the machine may be short of memory");
  }
  return sightings;
}

std::optional<Sighting> look_for(const Program& program, std::span<const Trace> traces,
                                 const Wanted& wanted) {
  return first_of(watch(program, traces, {wanted}), wanted);
}

Trace shrink_sighting(const Program& program, const Trace& trace, Sighting& sighting) {
  const Wanted same = [error = sighting.error](const MemoryError& other) {
    return other.kind == error.kind && other.place == error.place;
  };
  int runs = 0;
  double native_seconds = 0;
  const Chooser choose = [&](const Candidates& candidates) -> std::optional<Choice> {
    std::vector<Trace> batch;
    std::vector<std::size_t> indices;
    for (std::size_t i = 0; i < candidates.count && batch.size() < 40; ++i) {
      if (runs == kMostShrinkingRuns || native_seconds > kMostShrinkingSeconds) return std::nullopt;
      const std::optional<Trace> candidate = candidates.make(i);
      if (!candidate) continue;
      // One that hangs or crashes would end the batch, and slowly.
      const Run run = run_confined(program, *candidate, {.patience = 0.04});
      native_seconds += run.cpu_seconds;
      if (run.steps.empty()) continue;
      batch.push_back(prefix(*candidate, run.steps.size()));
      indices.push_back(i);
    }
    if (batch.empty()) return std::nullopt;
    ++runs;
    const std::optional<Sighting> again = look_for(program, batch, same);
    if (!again) return std::nullopt;
    sighting = *again;
    return Choice{indices[again->trace], prefix(batch[again->trace], again->step + 1)};
  };
  const Trace failing = prefix(trace, sighting.step + 1);
  Trace calls = without(failing, Op::kInfo);
  if (failing.steps.back().op == Op::kInfo) calls = with_last_info(calls);
  const std::optional<Choice> start = calls.steps.size() < failing.steps.size()
                                          ? choose({1, [&](std::size_t) { return calls; }})
                                          : std::nullopt;
  return shrink(start ? start->trace : failing, choose);
}

}  // namespace buddylab
