#pragma once

#include <functional>
#include <string>
#include <vector>

#include "support/files/files.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"
#include "tools/grader/result.h"

namespace buddylab {

// Returns the result of a standing's work, as a student may see it. Several threads may call it.
using ResultOf = std::function<Result(const Standing&)>;

// feedback.zip: each report, under the name by which its platform gives it to the student.
std::string make_feedback_zip(const std::vector<Standing>& standings, const ResultOf& result_of,
                              unsigned jobs, Notices& notices);

// A report in Markdown for each git repository, named after it.
Files make_repository_pages(const std::vector<Standing>& standings, const ResultOf& result_of,
                            unsigned jobs, Notices& notices);

}  // namespace buddylab
