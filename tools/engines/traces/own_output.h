#pragma once

#include <span>
#include <string>

#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/runner.h"
#include "tools/submission/build/program.h"

// Shows students what their own code prints, under the call that printed it. Each function runs the
// trace once more to collect that, since a run that is judged keeps the two streams apart.
namespace buddylab {

// The transcript of `judged`, which is a run of `trace`, with the rest of the output added.
// `below` has any further text for each step.
std::string transcript_with_own_output(const Program& program, const Trace& trace,
                                       const Run& judged, std::span<const std::string> below);

// The calls of a trace, each with what it returns and prints. Of a long trace, only those that
// print.
std::string calls_with_own_output(const Program& program, const Trace& trace, Conditions conditions,
                                  std::span<const std::string> below);

}  // namespace buddylab
