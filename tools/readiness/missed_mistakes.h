#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

struct MistakesTried {
  std::size_t count = 0;
  // Known mistakes are certainly wrong. A change to the solution may make no difference to
  // anything.
  bool are_known = false;
  std::vector<std::string> missed;  // Those that lost no marks.
};

// Grades the assignment's own wrong allocators, or if it has none for these rules, the solution
// with one small change at a time. `solution` fails no check.
MistakesTried try_mistakes(const Course& course, const std::optional<Submission>& solution,
                           const Sandbox& sandbox, const GradeOptions& options);

}  // namespace buddylab
