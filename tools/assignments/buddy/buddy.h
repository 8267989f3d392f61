#pragma once

#include <memory>

#include "tools/grader/assignment.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// The buddy assignment. Its data is in golden/suites/buddy.
std::shared_ptr<const Assignment> make_buddy_assignment(const Rubric& own);

}  // namespace buddylab
