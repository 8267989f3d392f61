#pragma once

#include <vector>

#include "tools/grader/findings/failure.h"

namespace buddylab {

// Puts the compiler's warnings beside the lines of a failure. A warning of the kind that usually is
// a mistake also brings its line to the top, if that is among the failure's lines or suspects.
void add_warnings(Failure& failure, const Program& program);

}  // namespace buddylab
