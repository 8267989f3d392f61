#pragma once

#include <span>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/reproducer.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// Fills up the lines of each reproducer, by contrasting its faulty call with calls that go right.
// Those come from `samples`, which must be traces that anybody may know. A sample call that goes
// wrong in the same way as a reproducer's counts as a further failing call.
void blame_by_contrast(const Program& program, const Rules& rules, std::span<const Trace> samples,
                       std::span<Reproducer* const> reproducers);

}  // namespace buddylab
