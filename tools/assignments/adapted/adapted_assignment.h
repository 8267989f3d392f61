#pragma once

#include <memory>
#include <string>

#include "support/files/files.h"
#include "tools/grader/assignment.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// The assignment that a suite's assignment.toml defines, as the course's `own` rubric sets it.
// Throws InputError.
std::shared_ptr<const Assignment> make_adapted_assignment(const Files& suite,
                                                          const std::string& folder,
                                                          const Rubric& own);

// The same for a folder of golden/suites.
std::shared_ptr<const Assignment> make_built_in_adapted_assignment(const std::string& folder,
                                                                   const Rubric& own);

}  // namespace buddylab
