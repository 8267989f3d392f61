#pragma once

#include <vector>

#include "tools/grader/check_spec.h"

namespace buddylab {

// Runs checks, and then the course's gates. The runs are in the order of `checks`.
//
//   1. Each build that a check asks for is made once.
//   2. The checks are run in rounds, each after those that it says it comes after. Those of one
//      round are run side by side.
//   3. A check is not run if the one that it needs has not passed, or if the submission's budget of
//      time is spent. It then earns nothing.
//
// It throws BuildError if the submission turns out to be unfit for all the checks. Anything else
// that a check throws is the fault of the machine, the suite or the grader, and is passed on.
std::vector<CheckRun> run_checks(const std::vector<const CheckSpec*>& checks,
                                 const Grading& grading);

}  // namespace buddylab
