#pragma once

#include <span>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/explanation.h"
#include "tools/submission/program.h"

namespace buddylab {

// Tries small edits on the suspect lines of each explanation. A line goes to the top of its list if
// an edit of it makes the reproducer go right, and no other edit gets more of `samples` right. The
// edit itself is never shown.
//
// This costs a second or two, and finds little in code that has many faults. So nothing is tried if
// the explanations have more than a few causes between them.
void blame_by_editing(const Program& program, const Rules& rules, std::span<const Trace> samples,
                      std::span<Explanation* const> explanations);

}  // namespace buddylab
