#pragma once

#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/evidence.h"

namespace buddylab {

// Recognises mistakes in choosing, splitting and merging buddies.
std::optional<Cause> diagnose_buddy(const Evidence& evidence, const Experiment& passes);

// Recognises mistakes that show only with a min_size of 0, or in an arena of one block.
std::optional<Cause> diagnose_buddy_geometry(const Evidence& evidence, const Experiment& passes);

}  // namespace buddylab
