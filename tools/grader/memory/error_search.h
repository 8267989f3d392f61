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

struct ObservedError {
  MemoryError error;
  std::size_t trace;
  std::size_t step;
  Address address;  // Of the bad access, if any.
  Observation seen;
};

// Runs traces under Valgrind until it has seen each of `still_wanted`. Starting Valgrind costs as
// much as dozens of traces, so they share a process, unless the submission has variables that would
// carry over. Each error is seen where it first occurs.
std::vector<ObservedError> find_memory_errors(const Program& program, std::span<const Trace> traces,
                                              std::vector<ErrorFilter> still_wanted);

std::optional<ObservedError> first_of(const std::vector<ObservedError>& observed_errors,
                                      const ErrorFilter& wanted);
std::optional<ObservedError> look_for(const Program& program, std::span<const Trace> traces,
                                      const ErrorFilter& wanted);

// Shrinks a trace for as long as Valgrind sees the same error, and updates the sighting.
Trace shrink_memory_error(const Program& program, const Trace& trace, ObservedError& observed);

}  // namespace buddylab
