#pragma once

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "tools/grader/result.h"

namespace buddylab {

// Gives credit for small bookkeeping, which is the size of the heap beyond the arena. It is
// measured at each info step of a correct run, and the worst step counts. Up to 2 bytes plus 1 byte
// for each block earns full credit, and each doubling beyond that costs a tenth.
void measure_footprint(const Trace& trace, const Run& run, const Rules& rules, Check& check);

}  // namespace buddylab
