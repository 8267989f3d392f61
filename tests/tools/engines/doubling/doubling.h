#pragma once

// The smallest whole engine, to copy when adding one. Its assignment is to write twice().

#include <memory>

#include "tools/grader/assignment.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

std::shared_ptr<const Assignment> make_doubling_assignment(const Rubric& own);

}  // namespace buddylab
