#pragma once

#include <memory>
#include <string>

#include "golden/model/fit_model.h"
#include "tools/grader/assignment.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// The assignment for one fit policy. Its data is in golden/suites/`folder`, and what the four
// policies have in common is in golden/suites/fit.
std::shared_ptr<const Assignment> make_fit_assignment(FitPolicy policy, const std::string& folder,
                                                      const Rubric& own);

}  // namespace buddylab
