#include "tools/driver/requests.h"

#include <algorithm>
#include <cstdio>
#include <ctime>

#include <unistd.h>

#include "golden/replay/player.h"
#include "golden/trace/step.h"
#include "tools/driver/channel.h"
#include "tools/driver/variables.h"
#include "tools/driver/wire.h"
#include "virtual_sbrk/virtual_sbrk.h"

std::uint64_t buddylab_edit = 0;

namespace buddylab {
namespace {

std::uint64_t cpu_nanoseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<std::uint64_t>(now.tv_sec) * 1'000'000'000 +
         static_cast<std::uint64_t>(now.tv_nsec);
}

// Plays a trace on an empty heap, with no block filled or checked, and times the calls after init.
std::uint64_t time_calls(const wire::TraceRequest& request, std::span<const Step> steps,
                         const Functions& functions, Simulator& heap) {
  restore_submission_variables();
  const SimulatedHeap allocator(functions, heap);
  allocator.limit(kLimitOff);
  set_heap_size(heap.start(), 0);
  Player player(allocator, static_cast<std::size_t>(request.names));
  std::uint64_t start = 0;
  for (const Step& step : steps) {
    if (step.op != Op::kInfo) player.play(step);
    if (step.op == Op::kInit) start = cpu_nanoseconds();
  }
  return cpu_nanoseconds() - start;
}

}  // namespace

bool report_start(const wire::TraceRequest& request, std::span<const Step> steps,
                  const Functions& functions, Simulator& heap, wire::TraceStart start) {
  start.heapstart = reinterpret_cast<std::uintptr_t>(heap.start());
  start.capacity = heap.capacity();
  // The first play touches the heap's pages, so the best of three is taken where there can be more.
  const int plays = request.is_timed == 0 ? 0 : request.inits_once != 0 ? 1 : 3;
  for (int play = 0; play < plays; ++play) {
    const std::uint64_t spent = time_calls(request, steps, functions, heap);
    start.nanoseconds = play == 0 ? spent : std::min(start.nanoseconds, spent);
  }
  channel::report(start);
  return plays == 0;
}

void set_heap_size(const void* start, std::uint64_t size) {
  for (;;) {
    const auto has = static_cast<std::uint64_t>(address_in_heap(virtual_sbrk(0), start));
    const auto step =
        std::clamp<std::int64_t>(static_cast<std::int64_t>(size - has), -(1 << 30), 1 << 30);
    if (step == 0 || virtual_sbrk(static_cast<std::int32_t>(step)) == reinterpret_cast<void*>(-1))
      return;
  }
}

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
    buddylab_edit = request->edit;
    if (request->prints_at_once != 0) std::setvbuf(stdout, nullptr, _IONBF, 0);
    replay_trace(*request, steps);
  }
  _exit(0);
}
