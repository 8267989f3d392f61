#include "tools/cli/grading_options.h"

#include <algorithm>
#include <filesystem>
#include <iostream>
#include <system_error>

#include "support/error.h"
#include "support/parallel.h"
#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/grader/assignment.h"
#include "tools/grader/result.h"

namespace buddylab {

Option GradingArguments::assignment_option() {
  return {"--assignment A", "The assignment; by default the suite's, or else buddy",
          &course.assignment, assignment_names()};
}

Option GradingArguments::suite_option() {
  return {"--suite DIR", "A folder of traces and a rubric, in place of the built-in ones",
          &course.suite};
}

Option GradingArguments::seed_option() {
  return {"--seed N", "The seed of the random checks, in place of the rubric's", &course.seed};
}

Option GradingArguments::quick_option() {
  return {"--quick", "Leave out Valgrind and most of the random traces", &quick};
}

Option GradingArguments::unconfined_option() {
  return {"--allow-unconfined", "Run student code even if the kernel lacks seccomp or Landlock",
          &allow_unconfined};
}

Option GradingArguments::jobs_option() {
  return {"--jobs N", "How many processes to run at once; by default one for each core", &jobs};
}

Course GradingArguments::course_with_warnings() const {
  Course loaded = load_course(course, assignments());
  for (const std::string& warning : loaded.warnings) std::cerr << "Warning: " << warning << '\n';
  return loaded;
}

CourseChoice GradingArguments::students_course() const {
  const auto is_here = [](const char* path) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored);
  };
  CourseChoice choice = course;
  if (!choice.suite.empty() || !is_here("TASK.md") || !is_here("tests/rubric.toml")) return choice;
  if (choice.assignment.empty()) choice.suite = "tests";
  std::cerr << (choice.suite.empty()
                    ? "Note: --assignment takes the built-in rules. For those of "
                      "this handout, leave it out.\n"
                    : "Note: this folder is a handout, so its tests/ is the suite.\n");
  return choice;
}

GradeOptions GradingArguments::grade_options() const {
  if (jobs && (*jobs == 0 || *jobs > 256)) throw InputError("--jobs must be from 1 to 256");
  return {.quick = quick, .jobs = static_cast<unsigned>(jobs.value_or(available_cores()))};
}

ExitStatus exit_status(const Result& result) {
  if (result.status == Status::kGraderError) return kOurFault;
  const bool failed = std::ranges::count(result.checks, Verdict::kFail, &Check::verdict) > 0;
  return failed || result.status == Status::kBuildFailed ? kFailed : kPassed;
}

}  // namespace buddylab
