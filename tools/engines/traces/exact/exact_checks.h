#pragma once

#include <vector>

#include "golden/transcript/cases.h"
#include "tools/engines/data/definition.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"

namespace buddylab {

// The checks of the exact judge. The first policy, at the first alignment, gets the groups
// `scenarios`, `random`, `edge`, `safety` and `output`. Each other policy has a group of its own,
// and each other alignment has a check for every policy in the group `alignment`.
//
// The course's own cases take the place of any of the standard `scenarios` with the same name.
// `definition` must outlive the checks.
Plan exact_placement_plan(const Definition& definition, const Course& course,
                          std::vector<Case> scenarios);

}  // namespace buddylab
