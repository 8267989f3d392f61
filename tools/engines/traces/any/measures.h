#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"

namespace buddylab {

// After each step of a run: the bytes of all the pages that any block has lain on so far.
std::vector<std::uint64_t> memory_covered(const Trace& trace, const Run& run);

// The checks of the `utilisation` and `speed` groups for the check called `workload`, whose one
// trace `traces` gives. Each earns its share by the rubric's thresholds.
std::vector<CheckSpec> workload_measures(const std::string& workload, const RulesOf& rules,
                                         const TracesOf& traces);

}  // namespace buddylab
