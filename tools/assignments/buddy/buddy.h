#pragma once

#include <memory>

#include "tools/grader/assignment.h"

namespace buddylab {

// The buddy assignment. Its data is in golden/suites/buddy.
std::shared_ptr<const Assignment> make_buddy_assignment();

}  // namespace buddylab
