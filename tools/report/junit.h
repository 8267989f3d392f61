#pragma once

#include <string>

#include "tools/grader/result.h"

namespace buddylab {

// A test suite for each group. A failed build or a fault of the grader is one test case.
std::string render_junit(const Result& result);

}  // namespace buddylab
