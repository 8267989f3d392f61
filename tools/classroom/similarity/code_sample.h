#pragma once

#include <string>
#include <vector>

#include "support/files/files.h"
#include "tools/grader/course.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

// The code that a student wrote: the sources that were `compiled`, if that is known, and their
// headers. Tests and libraries that only lie beside them are left out.
Files own_code_of(const Submission& submission, std::vector<std::string> compiled,
                  const Course& course);

// The starter, the course's headers, and the sources and headers in the suite's folder, but for its
// solution.
Files code_given_by(const Course& course);

}  // namespace buddylab
