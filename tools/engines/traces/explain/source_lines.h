#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/replay/ending.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/explain/reproducer.h"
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

// Fills up the lines of each reproducer, by contrasting its faulty call with calls that go right.
// Those come from `samples`, which must be traces that anybody may know. A sample call that goes
// wrong in the same way as a reproducer's counts as a further failing call.
void blame_by_contrast(const Program& program, const Rules& rules, std::span<const Trace> samples,
                       std::span<Reproducer* const> reproducers);

// Adds the lines on which the submission calls virtual_sbrk.
void blame_sbrk_calls(std::vector<BlamedLine>& lines, const Program& program,
                      const std::string& why,
                      const std::function<bool(const SourceLine&)>& is_wanted = {});

// The submission's function that a step of this kind calls.
std::string function_called_by(const Program& program, Op op);

}  // namespace buddylab
