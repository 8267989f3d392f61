#pragma once

#include <optional>

#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/evidence.h"

namespace buddylab {

// The mistakes of a fit allocator that shows nothing of its heap but the addresses that it returns.
std::optional<Cause> diagnose_exact_placement(const Evidence& evidence, const Experiment& passes);

}  // namespace buddylab
