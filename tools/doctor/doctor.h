#pragma once

#include <ostream>

#include "tools/grader/assignment.h"
#include "tools/grader/course.h"

namespace buddylab {

// Tries all that grading `course` needs of this machine, and writes a line about each trial to
// `out`. `buddy` is the built-in course of that name, whose answers are known. Returns whether the
// machine can grade.
bool examine_machine(const Course& course, const Course& buddy, bool allow_unconfined,
                     GradeOptions options, std::ostream& out);

}  // namespace buddylab
