#pragma once

#include <vector>

#include "tools/engines/data/definition.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"

namespace buddylab {

// A check for each of the course's test programs. `definition` must outlive them.
std::vector<CheckSpec> program_checks(const Definition& definition, const Course& course);

}  // namespace buddylab
