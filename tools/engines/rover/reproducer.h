#pragma once

#include <string>

#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"

namespace buddylab::storm::rover {

// Cuts a script off at its fault, and then removes the steps of blocks that the fault does not
// need, within a fixed number of runs. Removing blocks only leaves more room, so a call that had to
// succeed still has to. `result` is the script's result, and is kept up to date.
void shrink(const storm::ScriptRunner& runner, storm::Script& script, storm::ScriptResult& result);

// Lists a script as C, one step on each line. The middle of a long script is left out, except for
// bad calls and steps that damage the heap as a whole. A run of equal allocations takes one line.
std::string listing(const storm::Script& script);

}  // namespace buddylab::storm::rover
