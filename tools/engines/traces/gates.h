#pragma once

#include <functional>
#include <string>
#include <vector>

#include "golden/trace/step.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"

namespace buddylab {

// Closes if a function never did its job, in any check. Refusing everything is not a way to earn
// the marks for refusing what should be refused, so it holds back each check that calls the
// function. For malloc, that is each check that runs traces at all if `holds_back_all`.
Gate idle_function_gate(Op op, RulesOf rules, bool holds_back_all = false);

// Closes if plain mallocs and frees ever led to two live blocks sharing a byte. That is the one
// thing that an allocator must never do, however rarely it happens. It holds back the checks that
// stand for the allocator as a whole: those of the groups `random`, `policy` and `footprint`.
Gate overlap_gate(RulesOf rules);

// Whether any check so far has seen this function do its job.
bool is_seen_working(const Grading& grading, Op op);

// The checks so far that have failed on a trace, and of which `is_wanted` holds.
std::vector<std::string> failed_trace_checks(
    const Grading& grading, const std::function<bool(const TraceRecord&)>& is_wanted);

}  // namespace buddylab
