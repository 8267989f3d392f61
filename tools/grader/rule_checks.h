#pragma once

#include <vector>

#include "tools/grader/result.h"
#include "tools/submission/program.h"

namespace buddylab {

// The `rules` group: what a submission may not hold or call, judged from its compiled objects.
std::vector<Check> rule_checks();
void check_rules(const Program& program, Result& result);

// A broken rule that lets memory be kept where it cannot be measured, or nullptr.
const Check* rule_that_hides_memory(Result& result);

}  // namespace buddylab
