#pragma once

#include <list>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/assignments/adapted/definition.h"
#include "tools/grader/result.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/program.h"

namespace buddylab {

// The `heap` group: ordinary calls on a heap that is dirty, used twice, small or watched. And the
// `reuse` group, for courses that require merging or resizing in place.
std::vector<Check> heap_checks(const Definition& definition);

// Adds the checks of the `heap` group to `trace_checks`, and their traces to `traces`.
void add_heap_trace_checks(const Definition& definition, const Rules& rules,
                           std::list<Trace>& traces, std::vector<TraceCheck>& trace_checks,
                           Result& result);

// Names the cause of a failure of heap/init-again that shrinking lost. It tends to, since a shorter
// trace also leaves less behind for the second init.
void explain_second_init(const Program& program, const Rules& rules,
                         const std::vector<TraceCheck>& trace_checks);

// Runs the checks of the `reuse` group. One whose calls go wrong joins the finding of
// `other_failure`, if that is not null.
void judge_reuse(const Program& program, const Rules& rules, const Check* other_failure,
                 Result& result);

}  // namespace buddylab
