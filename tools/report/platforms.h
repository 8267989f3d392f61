#pragma once

#include <string>

#include "tools/grader/result.h"

// A result as each course platform wants it. Each takes a result that has been through disclose().
namespace buddylab {

std::string render_gradescope(const Result& result);
std::string render_prairielearn(const Result& result);
// The text report, and then the line of scores, which has one problem: "Total".
std::string render_autolab(const Result& result);

}  // namespace buddylab
