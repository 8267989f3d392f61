#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "tools/grader/traces/runner.h"
#include "tools/grader/traces/valgrind_log.h"

namespace buddylab {

using Wanted = std::function<bool(const MemoryError&)>;

struct Sighting {
  MemoryError error;
  std::size_t trace;
  std::size_t step;
  Address address;  // Of the bad access, if any.
  Observation seen;
};

// Runs traces under Valgrind until it has seen each of `goals`. Starting Valgrind costs as much as
// dozens of traces, so they share a process, unless the submission has variables that would carry
// over. Each error is seen where it first occurs.
std::vector<Sighting> watch(const Program& program, std::span<const Trace> traces,
                            std::vector<Wanted> goals);

std::optional<Sighting> first_of(const std::vector<Sighting>& sightings, const Wanted& wanted);
std::optional<Sighting> look_for(const Program& program, std::span<const Trace> traces,
                                 const Wanted& wanted);

// Shrinks a trace for as long as Valgrind sees the same error, and updates the sighting.
Trace shrink_sighting(const Program& program, const Trace& trace, Sighting& sighting);

}  // namespace buddylab
