#pragma once

#include "support/files.h"
#include "tools/grader/course.h"

namespace buddylab {

// What students get. It holds no reference source, no seed, and nothing of a check that the rubric
// does not disclose in full.
Files make_handout(const Course& course);

}  // namespace buddylab
