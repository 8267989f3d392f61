#pragma once

#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/result.h"

namespace buddylab {

// Calls for the memory checks. The judge has found no fault in them: a call that goes wrong has
// already been charged for.
struct MemoryTrace {
  Trace trace;
  Disclosure disclosure;  // Of the check that they come from.
};

// As many of the calls that went right in the checks so far as Valgrind has time for. An error is
// reported for the first trace that has it, so the best examples come first.
std::vector<MemoryTrace> sample_for_memory(const Grading& grading, const Rules& rules);

bool has_edge_call(const Trace& trace, const Rules& rules);

}  // namespace buddylab
