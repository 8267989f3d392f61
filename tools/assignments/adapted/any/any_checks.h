#pragma once

#include <vector>

#include "tools/assignments/adapted/definition.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"

namespace buddylab {

// The checks that accept any placement: traces and, if the grader gives the heap, the groups
// `heap`, `reuse`, `utilisation` and `speed`.
std::vector<Check> any_checks(const Definition& definition, const Course& course);
void run_any_checks(const Definition& definition, const Definition::Edition& edition,
                    const GradingContext& context, Result& result);

}  // namespace buddylab
