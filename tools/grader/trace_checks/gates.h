// Two faults cost more than the checks that happen to show them. Both are established from the runs
// themselves, never from a diagnosis.
#pragma once

#include <set>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/step.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/program.h"

namespace buddylab {

// The functions that never did their job, in any check.
std::set<Op> idle_functions(const Program& program, const std::vector<TraceCheck>& trace_checks);

// Fails the checks that passed although they call an idle function. Refusing everything is not a
// way to earn the marks for refusing what should be refused.
void withhold_marks_for_idleness(const Program& program, const std::set<Op>& idle,
                                 std::vector<TraceCheck>& trace_checks);

// If plain mallocs and frees ever led to two live blocks sharing a byte, fails the checks that
// stand for the allocator as a whole: those of the groups `random`, `policy` and `footprint`. That
// is the one thing that an allocator must never do, however rarely it happens.
void withhold_marks_for_overlap(const Rules& rules, std::vector<TraceCheck>& trace_checks);

}  // namespace buddylab
