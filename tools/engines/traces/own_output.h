#pragma once

#include <string>

#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/check_spec.h"
#include "tools/submission/build/program.h"

// Shows students what their own code prints, under the call that printed it. Each function runs the
// trace once more to collect that, since a run that is judged keeps the two streams apart.
namespace buddylab {

// The transcript of `judged`, which is a run of `trace`, with the rest of the output added.
std::string transcript_with_own_output(const Program& program, const Trace& trace,
                                       const Run& judged);

// If `grading` has an `on_output`, gives that the calls which print something, each with its
// output.
void pass_on_own_output(const Grading& grading, const Trace& trace, Conditions conditions);

}  // namespace buddylab
