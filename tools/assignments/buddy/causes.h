#pragma once

#include <optional>

#include "tools/engines/traces/explain/diagnoses.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/grader/findings/cause.h"

namespace buddylab {

// Recognises mistakes in choosing, splitting and merging buddies.
std::optional<Cause> diagnose_buddy(const Evidence& evidence, const Experiment& passes);

// Recognises mistakes that show only with a min_size of 0, or in an arena of one block.
std::optional<Cause> diagnose_buddy_geometry(const Evidence& evidence, const Experiment& passes);

}  // namespace buddylab
