#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/grader/check_spec.h"
#include "tools/grader/outcome.h"

namespace buddylab {

// The outcome of a check that calls these functions, if the submission lacks one of them. The check
// fails, unless it has no weight and so is only an extra.
std::optional<Outcome> outcome_if_missing(const std::vector<std::string>& functions,
                                          const CheckSpec& check, const Grading& grading);

}  // namespace buddylab
