#pragma once

#include <set>
#include <string>
#include <vector>

#include "golden/judge/judge.h"
#include "tools/grader/memory/error_search.h"
#include "tools/grader/result.h"
#include "tools/submission/program.h"

namespace buddylab {

// Fails `check` with one of Valgrind's errors: what happened, on which lines, the mistake behind
// it, and the calls that show it. `others` are the errors of its kind, whose lines are shown too.
// `known_causes` are those of the other checks, one of which may be behind this error as well.
void report_memory_error(const Program& program, const Rules& rules, const ObservedError& first,
                         const std::vector<ObservedError>& others,
                         const std::set<std::string>& known_causes, Check& check);

}  // namespace buddylab
