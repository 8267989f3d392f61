#pragma once

#include <string>
#include <vector>

#include "tools/cli/command.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"

namespace buddylab {

// The options that the commands for setting up a course or running submissions have in common. Each
// command lists only the ones that it takes.
struct GradingArguments {
  CourseChoice course;
  bool quick = false;
  bool allow_unconfined = false;
  std::optional<std::uint64_t> jobs;
  std::string stage;
  bool all_files = false;
  bool disclose_all = false;

  Option assignment_option();
  Option suite_option();
  Option seed_option();
  Option quick_option();
  Option unconfined_option();
  Option jobs_option();
  // All that decide which findings one submission gets.
  void add_submission_options(std::vector<Option>& options);

  // Loads the course, and prints its warnings. Only a command for the staff should.
  Course course_with_warnings() const;
  // The course that was chosen, or else that of the handout in which the command is run. It is
  // never looked for in the submission, whose author could then choose their own rubric.
  CourseChoice students_course() const;
  GradeOptions grade_options() const;
  // The options with which another run of buddylab, in any folder, grades as this one does.
  std::vector<std::string> options_for_same_course() const;
  // For a command that has called add_submission_options().
  GradeOptions submission_options() const;
  Result as_shown(const Result& full) const;
};

ExitStatus exit_status(const Result& result);

}  // namespace buddylab
