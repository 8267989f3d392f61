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

// Runs a variation of the failing calls on the submission, and returns whether it gets them right.
// A diagnosis uses this to tell causes apart. It returns false if `calls` is nullopt, so the result
// of an edit that may not apply can be passed straight in.
using Experiment = std::function<bool(const std::optional<Trace>& calls, const Conditions&)>;

// Recognises one family of mistakes. It returns a cause only if the evidence leaves no real doubt.
using Diagnosis = std::optional<Cause> (*)(const Evidence&, const Experiment&);

// The diagnoses that are specific to one assignment. Either may be null.
struct Diagnoses {
  // For mistakes that show only in an unusual arena, such as one of a single block. It is tried
  // early, because such a mistake can look like many others.
  Diagnosis geometry = nullptr;
  Diagnosis placement = nullptr;  // For mistakes in choosing, splitting and merging blocks.
};

// Tries the assignment's `own` diagnoses and those that apply to any allocator, in a fixed order,
// and returns the first cause that is found.
std::optional<Cause> diagnose(const Evidence& evidence, const Experiment& passes,
                              const Diagnoses& own);

}  // namespace buddylab
