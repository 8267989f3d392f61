#pragma once

#include "golden/judge/judge.h"
#include "tools/engines/traces/explain/reproducer.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// Looks for an integer type that is too narrow for the numbers in a reproducer. It builds the
// submission with all its types of one width made wider, and if the calls then go right, bisects
// them. Returns whether it found one, whose line then heads the reproducer's.
bool blame_by_widening(const Program& program, const Rules& rules, Reproducer& reproducer);

}  // namespace buddylab
