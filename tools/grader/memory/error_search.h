#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/memory/valgrind_log.h"
#include "tools/submission/program.h"

namespace buddylab {

using ErrorFilter = std::function<bool(const MemoryError&)>;

// An error that Valgrind reported, with the indices of the trace and the step that caused it.
struct ObservedError {
  MemoryError error;
  std::size_t trace;
  std::size_t step;
  Address address;  // Of the bad access, if any.
  Observation seen;
};

// Runs traces under Valgrind until every filter in `still_wanted` has matched an error, or the
// traces run out. Starting Valgrind costs as much as dozens of traces, so the traces share a
// process, unless the submission has global variables that would carry over between them. Valgrind
// reports a repeated error only the first time that it occurs in a process.
std::vector<ObservedError> find_memory_errors(const Program& program, std::span<const Trace> traces,
                                              std::vector<ErrorFilter> still_wanted);

std::optional<ObservedError> first_of(const std::vector<ObservedError>& observed_errors,
                                      const ErrorFilter& wanted);
// Runs traces under Valgrind, and returns the first error that `wanted` matches.
std::optional<ObservedError> look_for(const Program& program, std::span<const Trace> traces,
                                      const ErrorFilter& wanted);

// Shrinks a trace for as long as Valgrind reports the same kind of error at the same line, and
// updates `observed` to describe the error in the shrunk trace.
Trace shrink_memory_error(const Program& program, const Trace& trace, ObservedError& observed);

}  // namespace buddylab
