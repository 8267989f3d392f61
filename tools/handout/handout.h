#pragma once

#include "support/files/files.h"
#include "tools/grader/course.h"

namespace buddylab {

// Makes the files that students are given. They include no reference source, not the course's seed,
// and nothing about a trace that the rubric does not disclose in full.
Files make_handout(const Course& course);

}  // namespace buddylab
