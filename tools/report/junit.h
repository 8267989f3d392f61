#pragma once

#include <string>

#include "tools/grader/result.h"

namespace buddylab {

// Renders a result as JUnit XML, with a test suite for each group. A failed build or a grader error
// is reported as a single test case.
std::string render_junit(const Result& result);

}  // namespace buddylab
