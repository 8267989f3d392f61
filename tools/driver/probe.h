// Records what a submission's code does, for finding the lines that are to blame for a failure.
//
// To explain a failure, the grader compiles the submission again with gcc's instrumentation, which
// calls a hook at each basic block, comparison, memory access and function entry. The hooks are
// defined here. A submission that is being graded is compiled without them, and never calls them.
#pragma once

#include <cstddef>

#include "tools/driver/wire.h"

namespace buddylab::probe {

// Must be called before any instrumented code runs. `send` writes one record to the grader.
void start(const wire::ProbeSettings& settings, void (*send)(const void* record, std::size_t size));

// Calls ProbeSettings::checker, if there is one and it is due.
void call_checker();

// Sends the events since the last time, if the probe is enabled.
void send_events();

}  // namespace buddylab::probe
