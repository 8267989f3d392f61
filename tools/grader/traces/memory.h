#pragma once

#include <vector>

#include "tools/grader/result.h"
#include "tools/grader/traces/explain.h"

namespace buddylab {

// The `memory` group: access outside the heap, and use of bytes that were never written.
std::vector<Check> memory_checks();

// Calls that a submission gets through in the forgiving heap.
struct Specimen {
  Trace trace;
  bool right;   // It gets them right, too.
  bool secret;  // They come from a check that the course does not disclose.
};

// Runs the specimens under Valgrind and on junk, and settles the group's checks in `result`.
void examine_memory(const Program& program, std::vector<Specimen> specimens, const Rules& rules,
                    Explainer& explainer, unsigned jobs, Result& result);

// "file:line, in function", if Valgrind can say where a trace crashes.
std::optional<std::string> locate_crash(const Program& program, const Trace& trace);

}  // namespace buddylab
