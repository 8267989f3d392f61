#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "golden/replay/ending.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/result.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/backtrace.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// Runs the calls of `evidence` on the instrumented build, and returns the profile of each; that of
// the last includes the info after it. What that shows for certain goes into `evidence` and
// `lines`: where the call crashed or hung, or what wrote over a block. `ending` is how the plain
// build's run ended. Calls that are very many are run only if they can show one of those.
std::vector<CallProfile> watch_reproducer(const Program& program, Conditions conditions,
                                          const Ending& ending, Evidence& evidence,
                                          std::vector<BlamedLine>& lines);

// The profile of the step at `index`, joined with that of the info step after it, if there is one.
CallProfile with_its_info(const Trace& trace, const ProfiledRun& run, std::size_t index);

// Adds the line at which the request at step `refused` parts from the calls before it.
void blame_refusal(std::vector<BlamedLine>& lines, const Program& program, const Trace& trace,
                   std::size_t refused);

// Adds the lines on which the submission calls virtual_sbrk. Without `is_wanted`, it also adds
// those that work out how much is asked for.
void blame_sbrk_calls(std::vector<BlamedLine>& lines, const Program& program,
                      const std::string& why,
                      const std::function<bool(const SourceLine&)>& is_wanted = {});

// The submission's function that a step of this kind calls.
std::string function_called_by(const Program& program, Op op);

}  // namespace buddylab
