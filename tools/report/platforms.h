#pragma once

// Renders a result in the format of each course platform. Each function takes a result that has
// been through disclose().

#include <string>

#include "tools/grader/result.h"

namespace buddylab {

std::string render_gradescope(const Result& result);
std::string render_prairielearn(const Result& result);
// Renders the text report, followed by Autolab's line of scores. All the marks go to a single
// Autolab problem, called "Total".
std::string render_autolab(const Result& result);

}  // namespace buddylab
