#pragma once

#include <vector>

#include "tools/engines/data/definition.h"
#include "tools/grader/check_spec.h"

namespace buddylab {

// The checks of what an allocator prints, and of how it ends: the line for each call, a request for
// which there is no room, and the warning of a leak.
std::vector<CheckSpec> output_checks(const Definition& definition);

}  // namespace buddylab
