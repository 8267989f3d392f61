#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/classroom/gradebook.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

struct ClassRequest {
  std::string input;
  std::string out;
  std::string gradebook;  // A file to fill in a copy of, if any.
  GradebookOptions gradebook_options;
  GradeOptions options;
  std::function<void(std::size_t done, std::size_t total)>
      progress;  // Called by one thread at a time.
};

// Grades everyone and writes the reports. It may be killed at any moment, and then picks up where
// it was. Returns what the instructor should be told. Throws InputError before it grades anyone.
std::vector<std::string> grade_class(const Course& course, const Sandbox& sandbox,
                                     const ClassRequest& request);

}  // namespace buddylab
