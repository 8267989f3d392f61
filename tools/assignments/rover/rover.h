#pragma once

#include <cstdint>
#include <memory>

#include "tools/assignments/rover/task.h"
#include "tools/grader/assignment.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"
#include "tools/storm/script_runner.h"
#include "tools/submission/program.h"

namespace buddylab {

// The Mars-rover assignment: the mm_* functions, under storms and brownouts.
// Its data is in golden/suites/rover.
std::shared_ptr<const Assignment> make_rover_assignment(const Rubric& own = {});

// Runs each rover check that is in `result`, and records its verdict there. Given the
// `program` that the runner runs, it also finds the lines that are to blame.
void run_rover_checks(const storm::ScriptRunner& runner, std::uint64_t seed,
                      const GradeOptions& options, Result& result, const Program* program = nullptr,
                      const storm::rover::Task& task = {});

}  // namespace buddylab
