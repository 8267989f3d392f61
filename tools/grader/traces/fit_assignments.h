#pragma once

#include "tools/grader/traces/trace_assignment.h"

namespace buddylab {

// First, next, best and worst fit. They share the traces and rules in golden/suites/fit, to which
// each adds a folder with its policy.
std::vector<TraceAssignment::Definition> fit_assignments();

}  // namespace buddylab
