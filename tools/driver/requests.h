#pragma once

#include <cstdint>
#include <span>

#include "allocator/functions.h"
#include "golden/trace/step.h"
#include "tools/driver/wire.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {

// Plays one trace, and reports each step. Each driver of traces defines this; its `main` is in
// requests.cc.
void replay_trace(const wire::TraceRequest& request, std::span<const Step> steps);

// Sends the TraceStart, after timing the calls on `functions` if the request is for that. Returns
// whether the trace is still to be played.
bool report_start(const wire::TraceRequest& request, std::span<const Step> steps,
                  const Functions& functions, Simulator& heap, wire::TraceStart start = {});

// Moves the break of the present heap, which begins at `start`, as near to `size` as it will go.
void set_heap_size(const void* start, std::uint64_t size);

// An uninitialised local variable of the submission would otherwise hold what this driver and the
// C library left on the stack, and a grade would depend on the machine.
[[gnu::noinline]] inline void clear_stack() {
  char stack[2048] = {};
  asm volatile("" : : "r"(stack) : "memory");
}

template <auto kFunction, class... Arguments>
auto on_clear_stack(Arguments... arguments) {
  clear_stack();
  return kFunction(arguments...);
}

}  // namespace buddylab
