#include "tools/engines/traces/memory/error_search.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <set>
#include <stdexcept>
#include <utility>

#include "golden/replay/ending.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "support/rng.h"

namespace buddylab {
namespace {

// How many times Valgrind is started again after a trace that did not finish.
constexpr std::size_t kMostRestarts = 3;
constexpr std::size_t kMostCallsLeftUnshrunk = 12;
constexpr std::size_t kMostUnfinishedCandidates = 10;

// Short traces that end in the last call of `calls`, and have a random few of the calls before it.
// The shortest come first.
std::vector<Trace> short_selections(const Trace& calls) {
  constexpr int kOfEachLength = 20;
  const std::size_t last = calls.steps.size() - 1;
  const Name pointer = calls.steps[last].pointer;
  const std::size_t maker =
      is_variable(pointer)
          ? std::ranges::find(calls.steps, pointer, &Step::result) - calls.steps.begin()
          : last;
  Rng rng(0, "shrinking");
  std::vector<Trace> selections;
  for (std::size_t length = 2; length <= kMostCallsLeftUnshrunk; ++length) {
    for (int i = 0; i < kOfEachLength; ++i) {
      std::set<std::size_t, std::greater<>> kept = {0, std::min(maker, last), last};
      // Recent calls are the likelier to matter.
      while (kept.size() < length) kept.insert(rng.between(rng.between(0, last), last));
      Trace selection = calls;
      for (auto after = kept.begin(); std::next(after) != kept.end(); ++after)
        selection = without_steps(selection, *std::next(after) + 1, *after);
      selections.push_back(renamed(selection));
    }
  }
  std::ranges::stable_sort(selections, {}, [](const Trace& each) { return each.steps.size(); });
  return selections;
}

}  // namespace

ValgrindResult find_memory_errors(const Program& program, std::span<const Trace> traces,
                                  Conditions conditions) {
  conditions.under_valgrind = true;
  std::vector<ObservedError> found;
  bool is_whole = true;
  std::size_t finished = 0;
  std::size_t unfinished = 0;
  run_each(program, traces, conditions, [&](std::size_t index, const Run& run) {
    for (const auto& [step, output] : run.printed) {
      const std::span so_far = std::span(run.steps).first(std::min(step + 1, run.steps.size()));
      for (const MemoryError& error : read_valgrind_log(output, program.sources())) {
        found.push_back({.error = error,
                         .trace_index = index,
                         .calls = prefix(traces[index], step + 1),
                         .address = static_cast<Address>(error.address.value_or(0) - run.heapstart),
                         .seen = step < run.steps.size() ? run.steps[step] : Observation(),
                         .after_refusal = std::ranges::any_of(so_far, &Observation::refused)});
      }
    }
    ++(run.ending.is_complete() ? finished : unfinished);
    // A call that is slow is not thereby free of errors. But one that goes astray after an error
    // would most likely only do so again.
    const Ending::Kind ending = run.ending.kind;
    is_whole =
        ending != Ending::Kind::kCutShort && (ending != Ending::Kind::kTimedOut || !found.empty());
    return run.ending.is_complete() || (found.empty() && unfinished <= kMostRestarts && is_whole);
  });
  // Seeing nothing because nothing ran must not count as a pass.
  if (finished == 0 && unfinished > kMostRestarts && found.empty()) {
    throw std::runtime_error(
        "Valgrind could not finish any trace; the machine may be short of memory");
  }
  return {std::move(found), is_whole};
}

Conditions tracking_origins(std::span<const ObservedError> errors, bool open_slack) {
  std::uint64_t address_space = 1 << 18;
  for (const ObservedError& observed : errors) {
    const std::uint64_t arena = std::uint64_t{1} << observed.calls.init().initial_size;
    if (observed.error.kind == MemoryError::Kind::kUninitialised)
      address_space = std::max(address_space, 4 * std::max(arena, observed.seen.heap_size));
  }
  return {.tracks_origins = true, .open_slack = open_slack, .address_space = address_space};
}

ObservedError shrink_memory_error(const Program& program, ObservedError observed) {
  const bool is_in_info = observed.calls.steps.back().op == Op::kInfo;
  observed.calls = without(observed.calls, Op::kInfo);
  std::vector<Trace> candidates;
  if (observed.calls.steps.size() > kMostCallsLeftUnshrunk)
    candidates = short_selections(observed.calls);
  if (is_in_info) observed.calls = with_last_info(observed.calls);

  // A candidate that hangs or crashes would end the whole batch, and slowly. So each is run without
  // Valgrind first.
  std::vector<Trace> batch;
  std::size_t unfinished = 0;
  if (is_in_info) std::ranges::transform(candidates, candidates.begin(), with_last_info);
  run_each(program, candidates, {.time_scale = 0.04}, [&](std::size_t index, const Run& run) {
    if (run.ending.is_complete()) batch.push_back(candidates[index]);
    return run.ending.is_complete() || ++unfinished < kMostUnfinishedCandidates;
  });
  const bool lacks_origin = observed.error.kind == MemoryError::Kind::kUninitialised &&
                            observed.error.origin.frames.empty();
  if (lacks_origin) batch.push_back(observed.calls);
  for (ObservedError& again :
       find_memory_errors(program, batch,
                          lacks_origin ? tracking_origins({&observed, 1}) : Conditions())
           .errors) {
    if (!again.error.is_like(observed.error) || again.after_refusal != observed.after_refusal)
      continue;
    if (!lacks_origin) again.error.origin = observed.error.origin;
    return again;
  }
  return observed;
}

}  // namespace buddylab
