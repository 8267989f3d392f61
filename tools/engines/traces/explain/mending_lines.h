#pragma once

#include <span>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/reproducer.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// Tries small edits on the suspect lines of each reproducer. A line goes to the top of its list if
// an edit of it makes the reproducer go right, and no other edit gets more of `samples` right. The
// edit itself is never shown.

void blame_by_editing(const Program& program, const Rules& rules, std::span<const Trace> samples,
                      std::span<Reproducer* const> reproducers);

}  // namespace buddylab
