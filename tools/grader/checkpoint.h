#pragma once

#include <string>

#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"
#include "tools/grader/stage.h"
#include "tools/submission/build/program.h"
#include "tools/submission/interface.h"

// Grading work that is only partly written.
namespace buddylab {

// The function that students write at a stage. It is empty if the assignment has none.
std::string function_of_stage(const Interface& interface, Stage stage);

// Whether the submission's function for a stage is there, but neither assigns nor calls anything.
bool is_unwritten(const Program& program, Stage stage);

// Gives a stage to each check that declares none: that of its group's name, or else the last.
void assign_stages(const Interface& interface, Plan& plan);

// If the rubric has a stage, or gives marks only to the groups of the first stages, this takes the
// later checks out of the course.
void keep_to_stage(Course& course);

}  // namespace buddylab
