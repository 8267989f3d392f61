#pragma once

#include "tools/engines/rover/storm/script.h"
#include "tools/grader/history/recording.h"
#include "tools/submission/build/program.h"

namespace buddylab::storm::rover {

// Runs a script in the instrumented build, which there must be, and records every access.
Recording record_script(const Program& program, const Script& script);

}  // namespace buddylab::storm::rover
