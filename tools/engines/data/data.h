#pragma once

#include <string>

#include "support/text/template.h"
#include "tools/grader/assignment.h"

namespace buddylab {

// Reads an assignment's folder of golden/suites, which is built into the program:
//
//   TASK.md      the task, as a template of `values`. {{> OTHER.md}} in it stands for another file
//                of the folder, or of five_functions/
//   rubric.toml  the built-in rubric
//   weights.toml the weights of single checks, if any differ from 1
//   starter/     the files that students start from
//   wrong/       allocators with one mistake each, and the headers that they share
//   GROUP/       any other folder holds the traces of one group, and their expected files
//
// Assignments of one family keep what they have in common in a `shared` folder of the same form.
// Where both folders have a file, the assignment's own is taken.
AssignmentData read_assignment_data(const std::string& folder, const std::string& shared = "",
                                    const TemplateData& values = {});

}  // namespace buddylab
