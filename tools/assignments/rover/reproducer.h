#pragma once

#include <string>

#include "tools/storm/judge.h"
#include "tools/storm/script.h"
#include "tools/storm/script_runner.h"

namespace buddylab::storm::rover {

// Cuts a script off at its fault, and drops the blocks that the fault does not need, within a fixed
// number of runs. Fewer blocks leave more room, so whatever had to succeed still has to.
void shrink(const storm::ScriptRunner& runner, storm::Script& script, storm::ScriptResult& outcome);

// One step a line. A long script loses its middle, but not the damage.
std::string listing(const storm::Script& script);

}  // namespace buddylab::storm::rover
