#pragma once

#include <vector>

#include "golden/model/model.h"
#include "golden/trace/builder.h"
#include "golden/trace/trace.h"

namespace buddylab {

// Which calls every_state() tries in each state.
enum class StateCalls { kMallocAndFree, kRealloc };

// Traces that between them reach every state that the heap can be in, and there make every valid
// call: each live block, and each size of block. An info follows each such call.
//
// The number of states explodes with the arena. A buddy arena of 8 smallest blocks has 677, and one
// of 16 has 458,330.
std::vector<Trace> every_state(ModelFactory make_model, Geometry geometry, StateCalls calls);

}  // namespace buddylab
