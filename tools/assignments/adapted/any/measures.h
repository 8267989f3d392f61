#pragma once

#include <vector>

#include "golden/judge/judge.h"
#include "tools/grader/assignment.h"
#include "tools/grader/result.h"
#include "tools/grader/trace_checks/trace_check.h"

namespace buddylab {

// The checks of the `utilisation` and `speed` groups for one workload. They give marks by degree,
// and never fail.
std::vector<Check> measure_checks(const Check& workload);

// Measures the checks of the `workloads` group among `trace_checks`. Each workload earns its share
// by the rubric's thresholds, and one that failed earns nothing.
void judge_measures(const GradingContext& context, const Rules& rules,
                    const std::vector<TraceCheck>& trace_checks, Result& result);

}  // namespace buddylab
