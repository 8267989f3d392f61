#pragma once

#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/result.h"
#include "tools/submission/program.h"

namespace buddylab {

// The `memory` group: access outside the heap, and use of bytes that were never written.
std::vector<Check> memory_checks();

// A trace for the memory checks. All of its calls returned when run_and_judge() ran them.
struct MemoryTrace {
  Trace trace;
  bool right;        // The judge also found no fault in those calls.
  bool undisclosed;  // The calls come from a check whose details the course does not disclose.
};

// Runs the traces under Valgrind, and again on a heap that is filled with junk, and records the
// verdicts of the `memory` group in `result`.
void run_memory_checks(const Program& program, std::vector<MemoryTrace> memory_traces,
                       const Rules& rules, Explainer& explainer, unsigned jobs, Result& result);

// Returns where a trace crashes, as "file:line, in function", if Valgrind can tell.
std::optional<std::string> locate_crash(const Program& program, const Trace& trace);

}  // namespace buddylab
