#pragma once

#include <functional>
#include <span>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/replay/ending.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/evidence.h"
#include "tools/grader/explain/explanation.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/driver_session.h"
#include "tools/submission/program.h"

namespace buddylab {

// Runs the calls of `evidence` on the instrumented build, and returns the profile of each; that of
// the last includes the info after it. What that shows for certain goes into `evidence` and
// `lines`: where the call crashed or hung, or what wrote over a block. `ending` is how the plain
// build's run ended.
std::vector<CallProfile> watch_reproducer(const Program& program, Conditions conditions,
                                          const Ending& ending, Evidence& evidence,
                                          std::vector<BlamedLine>& lines);

// Fills up the lines of each explanation, by contrasting its faulty call with calls that go right.
// Those come from `samples`, which must be traces that anybody may know. A sample call that goes
// wrong in the same way as an explanation's counts as a further failing call.
void blame_by_contrast(const Program& program, const Rules& rules, std::span<const Trace> samples,
                       std::span<Explanation* const> explanations);

// Adds the lines on which the submission calls virtual_sbrk.
void blame_sbrk_calls(std::vector<BlamedLine>& lines, const Program& program,
                      const std::string& why,
                      const std::function<bool(const SourceLine&)>& is_wanted = {});

// The submission's function that a step of this kind calls.
std::string function_called_by(const Program& program, Op op);

}  // namespace buddylab
