#pragma once

#include <cstdint>
#include <memory>
#include <set>

#include "tools/engines/rover/checks/checks.h"
#include "tools/engines/rover/detour.h"
#include "tools/engines/rover/storm/script_runner.h"
#include "tools/grader/assignment.h"
#include "tools/grader/outcome.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// The Mars-rover assignment: the mm_* functions, under storms and brownouts.
// Its data is in golden/suites/rover.
std::shared_ptr<const Assignment> make_rover_assignment(const Rubric& own = {});

namespace storm::rover {

// Runs the rounds of one check, until one fails. `program` is what the runner runs, if that is a
// submission. For `charged`, see detour.h.
Outcome run_scripted_check(const ScriptedCheck& check, const ScriptRunner& runner,
                           std::uint64_t seed, bool quick = false, const Program* program = nullptr,
                           const std::set<Symptom>& charged = {});

}  // namespace storm::rover

}  // namespace buddylab
