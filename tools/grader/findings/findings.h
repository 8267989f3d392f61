#pragma once

#include <span>
#include <string>
#include <vector>

#include "tools/grader/check_spec.h"
#include "tools/grader/result.h"

namespace buddylab {

// The one pass over a submission's failures. It changes no verdict and no mark.
//
//   1. Each failure is run again. One that then goes right is unsteady, and so is any that looks
//      like it.
//   2. Each call that did not return is traced to its line.
//   3. Failures are shrunk and named, but not those that are already known to repeat another.
//   4. A check that only repeats a mistake is run on past it, to see whether it hides another.
//   5. They are grouped into mistakes; see grouping.h.
//   6. Each mistake gets an example, and the example gets its lines.
//
// `checks` has the marks of each of `runs`, and is given all that is told about them. Returns the
// doubts that this raises.
std::vector<std::string> explain_failures(const Grading& grading, std::span<const CheckRun> runs,
                                          std::span<Check> checks);

}  // namespace buddylab
