#pragma once

#include <vector>

#include "tools/assignments/adapted/definition.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"

namespace buddylab {

// A check for each of the course's test programs.
std::vector<Check> program_checks(const Course& course);
void run_program_checks(const Definition& definition, const GradingContext& context,
                        Result& result);

}  // namespace buddylab
