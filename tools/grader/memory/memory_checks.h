#pragma once

#include <string_view>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/result.h"
#include "tools/submission/program.h"

namespace buddylab {

inline constexpr std::string_view kOutsideHeapCheck = "memory/outside-heap";

// The `memory` group: access outside the heap, and use of bytes that were never written. Either is
// charged to a third, lighter check if it takes an edge call to bring it about.
std::vector<Check> memory_checks();

// Calls for the memory checks. The judge has found no fault in them: a call that goes wrong has
// already been charged for.
struct MemoryTrace {
  Trace trace;
  bool undisclosed;  // The calls come from a check whose details the course does not disclose.
};

// Runs the traces under Valgrind, and again on a heap that is filled with junk, and records the
// verdicts of the `memory` group in `result`.
void run_memory_checks(const Program& program, std::vector<MemoryTrace> memory_traces,
                       const Rules& rules, Explainer& explainer, unsigned jobs, Result& result);

}  // namespace buddylab
