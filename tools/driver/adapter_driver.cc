// Replays traces on a submission that has a course's own functions, by way of the course's adapter.
#include <cstdio>
#include <cstdlib>

#include "allocator/functions.h"
#include "golden/replay/replay.h"
#include "golden/trace/step.h"
#include "tools/driver/adapter.h"
#include "tools/driver/channel.h"
#include "tools/driver/requests.h"
#include "tools/driver/wire.h"
#include "virtual_sbrk/simulator.h"
#include "virtual_sbrk/virtual_sbrk.h"

#pragma weak adapter_init
#pragma weak adapter_realloc
#pragma weak adapter_check
#pragma weak adapter_free
#pragma weak adapter_free_result
#pragma weak adapter_header
#pragma weak adapter_footer
#pragma weak adapter_dump
#pragma weak adapter_counters

extern "C" void* buddylab_counted_memmove(void* to, const void* from, std::size_t size);
extern "C" void* buddylab_counted_memset(void* to, int byte, std::size_t size);

namespace buddylab {
namespace {

const wire::TraceRequest* request;
bool has_succeeded;  // What init, or the allocator's check of its heap, last returned.

void init(void* start, std::uint8_t /*initial_size*/, std::uint8_t /*min_size*/) {
  const std::uint64_t size = request->heap == wire::HeapSource::kSbrk ? 0 : request->capacity;
  set_heap_size(start, request->heap == wire::HeapSource::kRegion ? size : 0);
  has_succeeded = adapter_init == nullptr || adapter_init(start, static_cast<std::size_t>(size));
}

void* allocate(void* /*start*/, std::uint32_t size) { return adapter_malloc(size); }

int release(void* /*start*/, void* block) {
  if (adapter_free_result != nullptr) return adapter_free_result(block);
  adapter_free(block);
  return 0;
}

void* reallocate(void* /*start*/, void* block, std::uint32_t size) {
  return adapter_realloc != nullptr ? adapter_realloc(block, size) : nullptr;
}

void inspect(void* /*start*/) {
  if (request->exits_at_info != 0) std::exit(0);
  has_succeeded = request->calls_own_check == 0 || adapter_check();
  const bool reports_all = request->report == wire::kEveryReport;
  if (adapter_counters != nullptr && (reports_all || request->report >= wire::kFirstCounter))
    adapter_counters(reports_all ? -1 : request->report - wire::kFirstCounter);
  if (adapter_dump != nullptr && (reports_all || request->report == wire::kDump)) {
    std::fputs(kStartOfDump, stdout);
    std::fflush(stdout);  // The dump may be written in some other way.
    adapter_dump();
  }
}

}  // namespace

void replay_trace(const wire::TraceRequest& own_request, std::span<const Step> steps) {
  request = &own_request;
  const auto slack = static_cast<std::size_t>(request->slack);
  Simulator heap({.capacity = static_cast<std::size_t>(request->capacity),
                  .fill = static_cast<Fill>(request->fill),
                  .slack = slack,
                  .address = static_cast<std::uintptr_t>(request->address)});
  if (!report_start(*request, steps, {init, allocate, release, reallocate, inspect}, heap,
                    {.header = adapter_header != nullptr ? adapter_header() : 0,
                     .footer = adapter_footer != nullptr ? adapter_footer() : 0}))
    return;
  for (int plays_left = request->plays_twice; plays_left >= 0; --plays_left) {
    Replay replay(steps, static_cast<std::size_t>(request->names),
                  {on_clear_stack<init>, on_clear_stack<allocate>, on_clear_stack<release>,
                   on_clear_stack<reallocate>, on_clear_stack<inspect>},
                  heap);
    if (request->heap == wire::HeapSource::kOwn) replay.take_all_memory_for_heap();
    if (request->skips_calls_on_nothing != 0) replay.skip_calls_on_nothing();
    if (request->leave_blocks_alone != 0) replay.leave_blocks_alone();
    if (request->measures_spill != 0) replay.measure_spill(slack);
    for (const Step& step : steps) {
      Observation seen = replay.next();
      if (step.op == Op::kInit || step.op == Op::kInfo) seen.status = has_succeeded ? 0 : 1;
      if (plays_left == 0) channel::report(seen);
    }
  }
}

}  // namespace buddylab

void* adapter_sbrk(intptr_t increment) {
  return increment == static_cast<std::int32_t>(increment)
             ? virtual_sbrk(static_cast<std::int32_t>(increment))
             : reinterpret_cast<void*>(-1);
}

void adapter_report_count(int counter, int order, long long value) {
  std::printf("\n%s%d %d %lld\n", buddylab::kStartOfCount, counter, order, value);
}

void* adapter_memmove(void* to, const void* from, size_t size) {
  return buddylab_counted_memmove(to, from, size);
}

void* adapter_memset(void* to, int byte, size_t size) {
  return buddylab_counted_memset(to, byte, size);
}
