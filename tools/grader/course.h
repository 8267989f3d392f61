#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "golden/transcript/cases.h"
#include "support/files/files.h"
#include "tools/grader/assignment.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// An assignment as one course sets it.
struct Course {
  std::shared_ptr<const Assignment> assignment;
  std::string origin;  // The folder that the suite came from. Empty for a built-in suite.
  Files files;         // The suite's files, without the rubric.
  Files solution;      // Those in its solution/ folder, which are not among `files`.
  Rubric rubric;
  std::vector<Case> cases;
  std::vector<CheckSpec> checks;  // The checks that the rubric leaves switched on.
  std::vector<Gate> gates;        // See Plan for these two.
  std::vector<CheckSpec> unmarked;

  // The last stage that is asked for, if this is a checkpoint.
  std::optional<Stage> stage;

  std::vector<std::string> notes;  // For every report.
  bool is_students_copy = false;   // See CourseChoice.
  // For the staff: what in their suite may not do what they meant.
  std::vector<std::string> warnings;

  // Changes whenever the traces or the rubric do, but for the seed, which it must not give away.
  std::string suite_digest;

  const std::string& assignment_name() const { return rubric.assignment; }
  // Whether a trace is graded, and students may see all of it.
  bool is_public(const Case& test) const;
};

// What the user asked for. What is left empty comes from the suite's rubric, or else from the
// default assignment.
struct CourseChoice {
  std::string assignment;
  std::string suite;  // A folder.
  std::optional<std::uint64_t> seed;
  std::optional<Stage> stage;
  // The suite is a handout's, to which a student may have added tests. One that is wrong is then
  // named and left out, where in the staff's suite it would stop all grading.
  bool is_students_copy = false;
};

// An assignment that a course can choose. In a list of them, the first is the default.
struct AssignmentEntry {
  std::string_view name;
  // `own` has only what the course's rubric sets, which may change the task.
  std::shared_ptr<const Assignment> (*make)(const Rubric& own);
  // Only for the one entry with no name. It makes the assignment of a suite's assignment.toml.
  std::shared_ptr<const Assignment> (*make_from_suite)(const Files& files,
                                                       const std::string& folder,
                                                       const Rubric& own) = nullptr;
};

// Throws InputError if the suite or its rubric is at fault.
Course load_course(const CourseChoice& choice, std::span<const AssignmentEntry> assignments);

// Every check that a course could have, for each of its parts.
Plan whole_plan(const Course& course);

// Like load_course(), but loads no cases and plans no checks. It is for commands that only run
// traces, which then need not be valid for grading.
Course load_course_settings(const CourseChoice& choice,
                            std::span<const AssignmentEntry> assignments);

}  // namespace buddylab
