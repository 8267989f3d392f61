#pragma once

#include "tools/engines/data/definition.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"

namespace buddylab {

// The checks that accept any placement: traces and, unless there are test programs, the groups
// `heap`, `reuse`, `utilisation` and `speed`. `definition` must outlive them.
Plan any_placement_plan(const Definition& definition, const Course& course);

}  // namespace buddylab
