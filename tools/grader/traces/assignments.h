#pragma once

#include <vector>

#include "tools/grader/assignment.h"

namespace buddylab {

// The assignments that are marked by traces.
std::vector<const Assignment*> trace_assignments();

}  // namespace buddylab
