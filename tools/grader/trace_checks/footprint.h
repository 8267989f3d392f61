#pragma once

#include <vector>

#include "golden/judge/judge.h"
#include "tools/grader/result.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/program.h"

namespace buddylab {

// Gives credit for small bookkeeping, to each check of the `footprint` group whose own trace went
// right.
//
// Bookkeeping is all the memory that is not arena, wherever it is kept: in the heap, outside it, or
// in variables. It is measured at each info step, and the worst step counts. Up to 2 bytes plus 1
// byte for each block earns full credit, and each doubling beyond that costs a tenth.
void judge_footprint(const Program& program, const Rules& rules,
                     const std::vector<TraceCheck>& trace_checks, Result& result);

}  // namespace buddylab
