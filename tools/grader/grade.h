#pragma once

#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/program.h"
#include "tools/submission/submission.h"

namespace buddylab {

// Builds, inspects, runs, judges and scores. The result discloses everything, and a fault of the
// grader or the machine comes back as its status.
Result grade(const Course& course, const Submission& submission, const Sandbox& sandbox,
             const GradeOptions& options);

// The same for a file, folder or archive. Throws InputError if that cannot be read.
Result grade_path(const Course& course, const std::string& path, bool allow_unconfined,
                  const GradeOptions& options);

// The result for a submission that could not be run at all.
Result ungraded(const Course& course, Status status, std::string_view why);

// The same, for the error that loading it threw, which may not be the student's fault.
Result unreadable(const Course& course, const std::exception& error);

// Builds a submission as the course would. Throws BuildError.
Program build_for(const Course& course, const Submission& submission, const Sandbox& sandbox);

}  // namespace buddylab
