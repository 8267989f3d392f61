#pragma once

#include <string>
#include <vector>

#include "tools/grader/course.h"

namespace buddylab {

// What in a course's own suite is valid, and yet may not do what its author meant. `passed_over`
// are the files in its folder that were not read.
std::vector<std::string> suite_warnings(const Course& course, std::vector<std::string> passed_over);

}  // namespace buddylab
