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

// Calls that a submission gets through in the forgiving heap.
struct MemoryTrace {
  Trace trace;
  bool right;        // It gets them right, too.
  bool undisclosed;  // They come from a check that the course does not disclose.
};

// Runs the specimens under Valgrind and on junk, and settles the group's checks in `result`.
void run_memory_checks(const Program& program, std::vector<MemoryTrace> memory_traces,
                       const Rules& rules, Explainer& explainer, unsigned jobs, Result& result);

// "file:line, in function", if Valgrind can say where a trace crashes.
std::optional<std::string> locate_crash(const Program& program, const Trace& trace);

}  // namespace buddylab
