#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"
#include "tools/grader/result.h"

namespace buddylab {

// feedback.zip: each report, under the name by which its platform gives it to the student.
// `result_of` returns the result of a standing's work, as a student may see it. Up to `jobs`
// threads call it at once.
std::string make_feedback_zip(const std::vector<Standing>& standings,
                              const std::function<Result(const Standing&)>& result_of,
                              unsigned jobs, Notices& notices);

}  // namespace buddylab
