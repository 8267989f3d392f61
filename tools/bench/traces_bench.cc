// The recorded allocations of real programs. An operation is one call.
#include <set>
#include <vector>

#include "golden/replay/player.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/files/paths.h"
#include "tools/bench/recorded.h"
#include "tools/bench/subjects.h"

namespace buddylab::bench {
namespace {

// Frees what the program left, so that the trace can be played again on the same heap.
void close_leaks(Trace& trace) {
  std::set<Name> live;
  for (const Step& step : trace.steps) {
    live.erase(step.pointer);
    if (is_variable(step.result)) live.insert(step.result);
  }
  for (const Name name : live) trace.steps.push_back({.op = Op::kFree, .pointer = name});
}

template <class Subject>
void replay(const Trace& trace, benchmark::State& state, const Subject& heap) {
  Player player(heap, trace.names.size());
  bool failed = false;
  for ([[maybe_unused]] auto iteration : state) {
    for (const Step& step : trace.steps) {
      const Call call = player.play_call(step);
      failed |= step.op != Op::kFree && call.returned == nullptr;
    }
  }
  state.SetItemsProcessed(std::ssize(trace.steps) * state.iterations());
  if (failed) state.SkipWithError("out of memory");
}

[[maybe_unused]] const bool kTracesRegistered = [] {
  for (const auto& [name, text] : recorded_traces()) {
    Trace trace = parse_trace(text, name);
    // A recorded trace holds only init and calls on named blocks, so without init every step is
    // a call.
    std::erase_if(trace.steps, [](const Step& step) { return step.op == Op::kInit; });
    close_leaks(trace);
    add_for_every_allocator(
        "trace-" + stem_of(name),
        [trace](benchmark::State& state, const auto& heap) { replay(trace, state, heap); });
  }
  return true;
}();

}  // namespace
}  // namespace buddylab::bench
