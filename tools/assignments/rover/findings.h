#pragma once

#include <vector>

#include "tools/assignments/rover/verdict.h"
#include "tools/grader/result.h"
#include "tools/storm/script_runner.h"
#include "tools/submission/program.h"

namespace buddylab::storm::rover {

struct FailedCheck {
  Check* check;
  Failure failure;
};

// Gives each failed check of `result` a reproducer, a cause and, unless `program` is null, the
// lines that are to blame. Checks that show one mistake get one cause. It changes no verdict.
void explain_failures(std::vector<FailedCheck> failed, const ScriptRunner& runner,
                      const Program* program, const Result& result, unsigned jobs);

}  // namespace buddylab::storm::rover
