#pragma once

#include <optional>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/grader/assignment.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/memory/memory_checks.h"
#include "tools/grader/result.h"
#include "tools/grader/trace_checks/trace_check.h"

namespace buddylab {

// Adds the steps of `trace` that went right to `memory_traces`, up to as many as Valgrind has time
// for. An arena that is too large for Valgrind is skipped.
void add_memory_trace(const Trace& trace, const std::optional<Fault>& fault, bool undisclosed,
                      std::vector<MemoryTrace>& memory_traces);

// Runs the checks of the `memory` group on a sample of the calls that went right in `trace_checks`.
// One that has failed already, for an overrun, is left as it is.
void judge_memory(const GradingContext& context, const Rules& rules,
                  const std::vector<TraceCheck>& trace_checks, Explainer& explainer,
                  Result& result);

}  // namespace buddylab
