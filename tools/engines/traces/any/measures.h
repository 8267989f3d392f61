#pragma once

#include <string>
#include <vector>

#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"

namespace buddylab {

// The checks of the `utilisation` and `speed` groups for the check called `workload`, whose one
// trace `traces` gives. Each earns its share by the rubric's thresholds.
std::vector<CheckSpec> workload_measures(const std::string& workload, const RulesOf& rules,
                                         const TracesOf& traces);

}  // namespace buddylab
