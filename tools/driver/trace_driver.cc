// Replays traces on a submission that has the five functions of virtual_alloc.h.
#include <valgrind/valgrind.h>

#include "allocator/virtual_alloc.h"
#include "golden/replay/replay.h"
#include "golden/trace/step.h"
#include "tools/driver/channel.h"
#include "tools/driver/requests.h"
#include "tools/driver/wire.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

// Where the rules leave it to realloc to place a block, this is how the judge learns what it chose.
void* realloc_and_show_heap(void* heapstart, void* block, std::uint32_t size) {
  void* const result = on_clear_stack<virtual_realloc>(heapstart, block, size);
  if (block != nullptr && result != nullptr) on_clear_stack<virtual_info>(heapstart);
  return result;
}

}  // namespace

void replay_trace(const wire::TraceRequest& request, std::span<const Step> steps) {
  Simulator heap({.capacity = request.capacity,
                  .fill = static_cast<Fill>(request.fill),
                  .slack = request.slack,
                  .open_slack = request.open_slack != 0});
  if (!report_start(request, steps,
                    {init_allocator, virtual_malloc, virtual_free, virtual_realloc, virtual_info},
                    heap))
    return;
  Replay replay(
      steps, request.names,
      {on_clear_stack<init_allocator>, on_clear_stack<virtual_malloc>, on_clear_stack<virtual_free>,
       request.shows_heap_after_realloc != 0
           ? realloc_and_show_heap
           : on_clear_stack<virtual_realloc, void*, void*, std::uint32_t>,
       on_clear_stack<virtual_info>},
      heap);
  if (request.leave_blocks_alone != 0) replay.leave_blocks_alone();
  if (request.measures_spill != 0) replay.measure_spill(request.slack);
  if (RUNNING_ON_VALGRIND == 0) replay.watch_above_limit(request.slack);
  while (!replay.done()) channel::report(replay.next());
}

}  // namespace buddylab
