// Renders a result in the format of each course platform. Each function takes a result that has
// been through disclose().
#pragma once

#include <string>

#include "tools/grader/result.h"

// A result as each course platform wants it. Each takes a result that has been through disclose().
namespace buddylab {

std::string render_gradescope(const Result& result);
std::string render_prairielearn(const Result& result);
// Renders the text report, followed by Autolab's line of scores. All the marks go to a single
// Autolab problem, called "Total".
std::string render_autolab(const Result& result);

}  // namespace buddylab
