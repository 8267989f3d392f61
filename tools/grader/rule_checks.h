#pragma once

#include <vector>

#include "tools/grader/result.h"
#include "tools/submission/program.h"

namespace buddylab {

// The `rules` group: what a submission may not hold or call, judged from its compiled objects.
std::vector<Check> rule_checks();
void check_rules(const Program& program, Result& result);

}  // namespace buddylab
