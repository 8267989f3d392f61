#pragma once

#include <vector>

#include "tools/grader/check_spec.h"

namespace buddylab {

// The `rules` group: what a submission may not hold or call, judged from its compiled objects.
std::vector<CheckSpec> rule_checks();

}  // namespace buddylab
