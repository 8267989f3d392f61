#pragma once

#include <exception>
#include <string>
#include <string_view>

#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/program.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

// Builds, inspects, runs, judges and scores a submission. The result holds every detail, so pass it
// through disclose() before a student sees it. A failure of the grader or of the machine is not
// thrown, but reported as Status::kGraderError. A mistake in the assignment throws SuiteError.
Result grade(const Course& course, const Submission& submission, const Sandbox& sandbox,
             const GradeOptions& options);

// Loads a submission from a file, folder or archive, and grades it. Throws InputError if it cannot
// be read.
Result grade_path(const Course& course, const std::string& path, bool allow_unconfined,
                  const GradeOptions& options);

// The middle of grade(), for one part of a submission that is already built: runs its checks, and
// explains their failures. The machine's trouble is thrown.
Result grade_built(const Course& course, const Submission& submission, const Program& program,
                   const GradeOptions& options, const std::string& part = "");

// The result for a submission that could not be run at all.
Result ungraded(const Course& course, Status status, std::string_view why);

// The result for a submission whose loading threw `error`. It counts as a failed build if the
// upload is at fault, and otherwise as a grader error.
Result unreadable(const Course& course, const std::exception& error);

// Builds what an assignment of the instructor's own brings, with a stand-in for a submission.
// Throws SuiteError if that fails.
void require_sound_adapter(const Course& course, const Sandbox& sandbox);

// Builds a submission as the course would. Throws BuildError.
Program build_for(const Course& course, const Submission& submission, const Sandbox& sandbox);

}  // namespace buddylab
