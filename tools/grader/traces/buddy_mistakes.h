#pragma once

#include "tools/grader/traces/evidence.h"

namespace buddylab {

// Mistakes in choosing, splitting and merging buddies.
std::optional<Cause> diagnose_buddy(const Evidence& evidence, const Experiment& passes);

}  // namespace buddylab
