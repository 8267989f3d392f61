#pragma once

#include <optional>
#include <ostream>

#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

// Tries a suite as its staff should before they hand it out, and writes a line about each trial to
// `out`. Returns whether it is ready. Throws SuiteError if its own code cannot be built, and
// std::runtime_error if this machine cannot grade.
bool examine_suite(const Course& course, const std::optional<Submission>& solution,
                   const Sandbox& sandbox, const GradeOptions& options, std::ostream& out);

}  // namespace buddylab
