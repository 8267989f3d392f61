#pragma once

#include <vector>

#include "tools/assignments/adapted/definition.h"
#include "tools/assignments/adapted/exact/build.h"
#include "tools/grader/result.h"

namespace buddylab {

// The checks of what an allocator prints, and of how it ends: the line for each call, a request for
// which there is no room, and the warning of a leak.
std::vector<Check> output_checks(const Definition::Placement& placement);

// One that cannot get as far as what it is about joins the finding of `other_failure`, if there is
// one.
void run_output_checks(const Definition::Placement& placement, const ExactBuild& build,
                       const Check* other_failure, Result& result);

}  // namespace buddylab
