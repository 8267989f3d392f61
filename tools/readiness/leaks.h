#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/grader/course.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

// Each way in which students could come by what the course keeps from them: a test that is not
// disclosed, the seed, or the solution.
std::vector<std::string> find_leaks(const Course& course,
                                    const std::optional<Submission>& solution);

}  // namespace buddylab
