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
#include "tools/grader/rubric/score.h"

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

void GradingArguments::add_submission_options(std::vector<Option>& options) {
  options.insert(
      options.end(),
      {assignment_option(),
       suite_option(),
       seed_option(),
       quick_option(),
       {"--stage NAME", "Ask only for the functions up to this one", &stage, kStageNames},
       {"--all-files", "If the assignment has several allocators, count those that PATH lacks",
        &all_files},
       {"--disclose-all", "Also show what the rubric hides from students", &disclose_all},
       jobs_option(),
       unconfined_option()});
}

GradeOptions GradingArguments::submission_options() const {
  GradeOptions options = grade_options();
  options.may_grade_one_file = !all_files;
  options.explains_undisclosed = disclose_all;
  return options;
}

Result GradingArguments::as_shown(const Result& full) const {
  return disclose_all ? full : disclose(full);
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
  choice.stage = stage_named(stage);
  if (!is_here("TASK.md") || !is_here("tests/rubric.toml")) return choice;
  if (std::error_code ignored; !choice.suite.empty()) {
    choice.is_students_copy = std::filesystem::equivalent(choice.suite, "tests", ignored);
    return choice;
  }
  choice.is_students_copy = choice.assignment.empty();
  if (choice.is_students_copy) choice.suite = "tests";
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

std::vector<std::string> GradingArguments::options_for_same_course() const {
  std::vector<std::string> options;
  if (!course.assignment.empty()) options.push_back("--assignment=" + course.assignment);
  if (!course.suite.empty())
    options.push_back("--suite=" + std::filesystem::absolute(course.suite).string());
  if (course.seed) options.push_back("--seed=" + std::to_string(*course.seed));
  if (quick) options.emplace_back("--quick");
  if (allow_unconfined) options.emplace_back("--allow-unconfined");
  return options;
}

ExitStatus exit_status(const Result& result) {
  if (result.status == Status::kGraderError) return kOurFault;
  const bool failed = std::ranges::count(result.checks, Verdict::kFail, &Check::verdict) > 0;
  return failed || result.status == Status::kBuildFailed ? kFailed : kPassed;
}

}  // namespace buddylab
