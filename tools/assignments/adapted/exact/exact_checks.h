#pragma once

#include <vector>

#include "tools/assignments/adapted/definition.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"

namespace buddylab {

// The checks of the exact judge. The first policy, at the first alignment, gets the groups
// `scenarios`, `random`, `edge`, `safety` and `output`. Each other policy has a group of its own,
// and each other alignment has a check for every policy in the group `alignment`.
std::vector<Check> exact_checks(const Definition& definition, const Course& course);
void run_exact_checks(const Definition& definition, const Definition::Edition& edition,
                      const GradingContext& context, Result& result);

}  // namespace buddylab
