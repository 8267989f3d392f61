// Replays the requested traces on the submission that it is linked with, and reports what it sees.
#include <unistd.h>
#include <valgrind/valgrind.h>

#include "allocator/virtual_alloc.h"
#include "golden/replay/replay.h"
#include "golden/trace/step.h"
#include "tools/driver/channel.h"
#include "tools/driver/variables.h"
#include "tools/driver/wire.h"
#include "virtual_sbrk/simulator.h"

std::uint64_t buddylab_edit = 0;

namespace buddylab {
namespace {

// An uninitialised local variable of the submission would otherwise hold what this driver and the
// C library left on the stack, and a grade would depend on the machine.
[[gnu::noinline]] void clear_stack() {
  char stack[2048] = {};
  asm volatile("" : : "r"(stack) : "memory");
}

template <auto kFunction, class... Arguments>
auto on_clear_stack(Arguments... arguments) {
  clear_stack();
  return kFunction(arguments...);
}

void replay(const wire::TraceRequest& request, std::span<const Step> steps) {
  buddylab_edit = request.edit;
  Simulator heap({.capacity = request.capacity,
                  .fill = static_cast<Fill>(request.fill),
                  .slack = request.slack,
                  .open_slack = request.open_slack != 0});
  Replay replay(
      steps, request.names,
      {on_clear_stack<init_allocator>, on_clear_stack<virtual_malloc>, on_clear_stack<virtual_free>,
       on_clear_stack<virtual_realloc>, on_clear_stack<virtual_info>},
      heap);
  if (request.leave_blocks_alone != 0) replay.leave_blocks_alone();
  if (request.measures_spill != 0) replay.measure_spill(request.slack);
  if (RUNNING_ON_VALGRIND == 0) replay.watch_above_limit(request.slack);
  channel::report(
      wire::TraceStart{reinterpret_cast<std::uintptr_t>(heap.start()), heap.capacity()});
  while (!replay.done()) channel::report(replay.next());
}

}  // namespace
}  // namespace buddylab

int main() {
  using namespace buddylab;
  for (std::span<const std::byte> rest = channel::request(); !rest.empty();) {
    const auto* const request = reinterpret_cast<const wire::TraceRequest*>(rest.data());
    const std::span steps(reinterpret_cast<const Step*>(request + 1), request->steps);
    rest = rest.subspan(sizeof *request + steps.size_bytes());
    const bool is_only_trace =
        rest.empty() && request == static_cast<const void*>(channel::request().data());
    if (!is_only_trace) restore_submission_variables();
    replay(*request, steps);
  }
  _exit(0);
}
