#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tools/grader/assignment.h"

namespace buddylab {

std::vector<std::string> assignment_names();

// What is left empty comes from the suite's rubric, or else from the built-in buddy assignment.
struct CourseChoice {
  std::string assignment;
  std::string suite;  // A folder.
  std::optional<std::uint64_t> seed;
};

// Throws InputError if the suite or its rubric is at fault.
Course load_course(const CourseChoice& choice);

// Only the assignment, the files and the rubric, for running traces that need not be gradable.
Course load_rubric(const CourseChoice& choice);

}  // namespace buddylab
