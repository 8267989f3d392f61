#pragma once

#include <optional>

#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/evidence.h"

namespace buddylab {

inline const Cause kInitKeepsState{
    "init-keeps-state", "init does not start afresh",
    "These calls work once, but not a second time in the same process. init must reset every "
    "variable, and what the heap held before means nothing."};

// The mistakes of an allocator that may place its blocks where it likes.
std::optional<Cause> diagnose_any_placement(const Evidence& evidence, const Experiment& passes);

}  // namespace buddylab
