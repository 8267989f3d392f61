#pragma once

#include "golden/trace/trace.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"

namespace buddylab {

// A check of the `footprint` group, which gives credit for small bookkeeping if its trace goes
// right.
//
// Bookkeeping is all the memory that is not arena, wherever it is kept: in the heap, outside it, or
// in variables. It is measured at each info step, and the worst step counts. Up to 2 bytes plus 1
// byte for each block earns full credit, and each doubling beyond that costs a tenth.
CheckSpec footprint_check(CheckSpec spec, const RulesOf& rules, const Trace& trace);

}  // namespace buddylab
