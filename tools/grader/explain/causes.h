#pragma once

#include <functional>
#include <optional>
#include <string>

#include "golden/trace/trace.h"
#include "tools/grader/explain/evidence.h"
#include "tools/grader/run/runner.h"

namespace buddylab {

// A kind of mistake, and a sentence about this instance of it.
struct Cause {
  std::string id;
  std::string sentence;
};

inline const Cause kRefusedSbrk{
    "refused-sbrk",
    "These calls go wrong only when virtual_sbrk refuses. It then returns (void *)-1, "
    "not NULL, and the call that needed the memory must fail and change nothing."};

// Whether the submission gets other calls right, if there are any: for telling causes apart.
using Experiment = std::function<bool(const std::optional<Trace>& calls, const Conditions&)>;

// Names the mistake, but only where the evidence leaves no real doubt.
using Diagnosis = std::optional<Cause> (*)(const Evidence&, const Experiment&);

// The mistakes that belong to one assignment.
struct Diagnoses {
  Diagnosis geometry = nullptr;  // Those of a special kind of arena, which are ruled out early.
  Diagnosis placement = nullptr;
};

// Adds the mistakes that any allocator behind the five functions can make.
std::optional<Cause> diagnose(const Evidence& evidence, const Experiment& passes,
                              const Diagnoses& own);

}  // namespace buddylab
