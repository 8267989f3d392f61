#pragma once

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "tools/grader/result.h"

namespace buddylab {

// Gives credit for the bookkeeping at the info steps of a correct run: all of it for 2 bytes plus 1
// a block, and a tenth less for each doubling of that.
void measure_footprint(const Trace& trace, const Run& run, const Rules& rules, Check& check);

}  // namespace buddylab
