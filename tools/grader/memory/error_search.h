#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/memory/valgrind_log.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/program.h"

namespace buddylab {

// An error that Valgrind reported, and the call that caused it.
struct ObservedError {
  MemoryError error;
  std::size_t trace_index;
  Trace calls;      // That trace, up to and including the call.
  Address address;  // Of the bad access, if any.
  Observation seen;
  bool after_refusal;  // virtual_sbrk refused this call or an earlier one.
  bool has_shrunk;     // Bytes were given back to it by then.
};

// Runs traces under Valgrind, and returns the errors in order. Valgrind reports a repeated error
// only the first time that it occurs in a process, which the traces share.
std::vector<ObservedError> find_memory_errors(const Program& program, std::span<const Trace> traces,
                                              Conditions conditions = {});

// Looks for fewer calls that give the same kind of error at the same line. Valgrind is too slow to
// start for shrinking step by step, so this tries many short selections of the calls in one run.
ObservedError shrink_memory_error(const Program& program, ObservedError observed);

}  // namespace buddylab
