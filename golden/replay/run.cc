#include "golden/replay/run.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <system_error>

#include "allocator/functions.h"
#include "golden/replay/replay.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/files/descriptor.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

// What `action` prints to standard output.
std::string capture(const std::function<void()>& action) {
  const Descriptor sink = Descriptor::in_memory();
  std::fflush(stdout);
  const Descriptor saved(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
  if (saved.get() < 0 || dup2(sink.get(), STDOUT_FILENO) < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot capture standard output");
  }
  action();
  std::fflush(stdout);
  dup2(saved.get(), STDOUT_FILENO);
  return sink.contents();
}

}  // namespace

Run run_in_process(const Trace& trace, const Functions& allocator,
                   const std::function<void(std::size_t, void*)>& after_step) {
  Simulator heap({.fill = Fill::kJunk});
  Replay replay(trace.steps, trace.names.size(), allocator, heap);
  const bool is_cramped = heap.capacity() < SimulatorOptions().capacity ||
                          heap.capacity() >> std::min<unsigned>(trace.init().initial_size, 63) <= 1;
  Run run{.heapstart = reinterpret_cast<std::uintptr_t>(heap.start())};
  run.steps.reserve(trace.steps.size());
  const auto advance = [&] { run.steps.push_back(replay.next()); };
  for (std::size_t i = 0; i < trace.steps.size(); ++i) {
    if (trace.steps[i].op == Op::kInfo) {
      run.printed[i] = capture(advance);
    } else {
      advance();
    }
    // With no limit in force, sbrk refuses only what the machine could not reserve, or what no
    // allocator needs.
    if (run.steps.back().refused != 0 && heap.limit() == Simulator::kNoLimit && is_cramped)
      throw HeapUnavailable(trace.init());
    if (after_step) after_step(i, replay.has_heap() ? heap.start() : nullptr);
  }
  return run;
}

}  // namespace buddylab
