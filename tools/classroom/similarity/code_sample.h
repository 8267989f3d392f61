#pragma once

#include <string>

#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

// The code that a student wrote, as one text: the sources that were compiled, and their headers.
// Tests and libraries that only lie beside them are left out. Each file starts with a comment that
// names it.
std::string own_code_of(const Submission& submission, const Result& result, const Course& course);

// The starter, the course's headers, and every source and header in the suite's folder, as one
// text.
std::string code_given_by(const Course& course);

}  // namespace buddylab
