#pragma once

#include "golden/model.h"
#include "golden/run.h"

namespace buddylab {

// The run of an ideal allocator: its blocks stand side by side, and it never needs sbrk. Returns
// nothing if the rules define no heap for the trace's init.
std::optional<Run> run_model(const Trace& trace, ModelFactory make_model);

}  // namespace buddylab
