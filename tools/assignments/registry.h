#pragma once

#include <span>
#include <string>
#include <vector>

#include "tools/grader/course.h"

namespace buddylab {

// Every built-in assignment. The first is the default.
std::span<const AssignmentEntry> assignments();
std::vector<std::string> assignment_names();

}  // namespace buddylab
