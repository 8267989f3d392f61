#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/classroom/gradebook/layout.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

struct ClassRequest {
  std::vector<std::string> inputs;
  std::string out;
  std::string gradebook;  // The instructor's gradebook, if any. A copy of it is filled in.
  GradebookOptions gradebook_options;
  std::string marks;  // The spreadsheet of marks that people give, if any.
  GradeOptions options;
  // Called by one thread at a time.
  std::function<void(std::size_t done, std::size_t total)> progress;
};

struct ClassOutcome {
  std::string text;            // What to tell the instructor.
  bool fits_gradebook = true;  // False if a gradebook was given, and nobody was found in it.
};

// Grades every student and writes the reports. Results are cached as they are made, so a run that
// is killed resumes where it stopped. Bad input throws InputError before anyone is graded.
ClassOutcome grade_class(const Course& course, const Sandbox& sandbox, const ClassRequest& request);

}  // namespace buddylab
