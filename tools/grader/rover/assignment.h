#pragma once

#include "tools/grader/assignment.h"
#include "tools/storm/subject.h"

namespace buddylab {

// The Mars-rover assignment: the mm_* functions, under storms and brownouts.
const Assignment& rover_assignment();

// Gives a verdict to each of its checks that is in `result`.
void examine_rover(const storm::Subject& subject, std::uint64_t seed, const GradeOptions& options,
                   Result& result);

}  // namespace buddylab
