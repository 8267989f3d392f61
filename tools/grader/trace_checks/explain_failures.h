#pragma once

#include <span>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/result.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/program.h"

namespace buddylab {

// Fails each check that has a failure, with a reproducer, a cause and the lines to blame. `samples`
// are for blame_by_contrast().
void explain_failures(const Program& program, const Rules& rules, Explainer& explainer,
                      std::span<const Trace> samples, unsigned jobs,
                      std::vector<TraceCheck>& trace_checks);

// If a block ran a little way past the break in any check, fails memory/outside-heap for it, and no
// other check. `rules` and `explainer` are those that tolerated it.
void charge_overrun(const Program& program, const Rules& rules, Explainer& explainer,
                    const Diagnoses& diagnoses, std::span<const Trace> samples,
                    const std::vector<TraceCheck>& trace_checks, Result& result);

}  // namespace buddylab
