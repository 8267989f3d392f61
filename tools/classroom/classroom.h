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
  std::string gradebook;  // The instructor's gradebook, if any. A copy of it is filled in.
  GradebookOptions gradebook_options;
  GradeOptions options;
  std::function<void(std::size_t done, std::size_t total)>
      progress;  // Called by one thread at a time.
};

// Grades every student and writes the reports. Results are cached as they are made, so a run that
// is killed resumes where it stopped. Returns the notes to show the instructor. Bad input throws
// InputError before anyone is graded.
std::vector<std::string> grade_class(const Course& course, const Sandbox& sandbox,
                                     const ClassRequest& request);

}  // namespace buddylab
