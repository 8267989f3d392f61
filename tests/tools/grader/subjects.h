#pragma once

#include <string>
#include <utility>
#include <vector>

#include "support/files/files.h"
#include "tools/grader/course.h"
#include "tools/submission/find/submission.h"

// The table of assignments on which the pipeline's guarantees are tried.
namespace buddylab {

// A right submission for one assignment, and where faults can be put into it.
struct Subject {
  std::string assignment;
  Files files;
  std::string file;
  // How the definitions of two functions start. Malloc's request is called `size`.
  std::string malloc;
  std::string free;
  std::string short_check;  // It allocates blocks of at most `small` bytes, and frees one.
  std::string long_check;   // It makes dozens of requests, some for more than that.
  std::vector<std::string> more_checks;
  int small = 300;
};

const std::vector<Subject>& subjects();

// The few checks that the subject names, with the short one `copies` times.
Course course_for(const Subject& subject, int copies = 1);

// Each is the start of a function's definition, and the statements to put into it.
using Faults = std::vector<std::pair<std::string, std::string>>;

// The subject with some statements, each on a line of its own, at the start of its functions.
Submission with(const Subject& subject, const Faults& faults);

}  // namespace buddylab
