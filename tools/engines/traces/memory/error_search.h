#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/memory/valgrind_log.h"
#include "tools/engines/traces/runner.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// An error that Valgrind reported, and the call that caused it.
struct ObservedError {
  MemoryError error;
  std::size_t trace_index;
  Trace calls;      // That trace, up to and including the call.
  Address address;  // Of the bad access, if any.
  Observation seen;
  bool after_refusal;  // virtual_sbrk refused this call or an earlier one.
};

struct ValgrindResult {
  std::vector<ObservedError> errors;
  bool is_whole = true;  // False if time ran out before every trace had been looked at.
};

// Runs traces under Valgrind, and returns the errors in order. Valgrind reports a repeated error
// only the first time that it occurs in a process, which the traces share.
ValgrindResult find_memory_errors(const Program& program, std::span<const Trace> traces,
                                  Conditions conditions = {});

// The conditions under which Valgrind tells where the uninitialised values of these errors come
// from.
Conditions tracking_origins(std::span<const ObservedError> errors, bool open_slack = false);

// Looks for fewer calls that give the same kind of error at the same line. Valgrind is too slow to
// start for shrinking step by step, so this tries many short selections of the calls in one run.
// That run also finds the origin of an uninitialised value, if it is not known yet.
ObservedError shrink_memory_error(const Program& program, ObservedError observed);

}  // namespace buddylab
