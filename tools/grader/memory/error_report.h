#pragma once

#include <vector>

#include "golden/judge/judge.h"
#include "tools/grader/memory/error_search.h"
#include "tools/grader/result.h"
#include "tools/submission/program.h"

namespace buddylab {

// Fails `check` with one of Valgrind's errors: what happened, on which lines, the mistake behind
// it, and the calls that show it. `others` are the errors of its kind, whose lines are shown too.
void report_memory_error(const Program& program, const Rules& rules, const ObservedError& first,
                         const std::vector<ObservedError>& others, Check& check);

}  // namespace buddylab
