#pragma once

#include <functional>

#include "tools/storm/executor.h"
#include "tools/storm/judge.h"
#include "tools/storm/script.h"
#include "tools/submission/interface.h"
#include "tools/submission/program.h"

namespace buddylab::storm {

// An allocator under test: it runs a script from a fresh start, and gives the judge's finding.
using ScriptRunner = std::function<ScriptResult(const Script&)>;

// An allocator that is trusted, and keeps no state that mm_init does not reset. It runs in this
// process, on one thread. A crash, or a script that takes over `cpu_seconds`, is still caught.
ScriptRunner in_process(const MmFunctions& api, double cpu_seconds = 5);
const MmFunctions& hardened_functions();

// A submission that was built for rover_interface(). Each script has a confined process of its own,
// and any number of threads may run them.
ScriptRunner confined(const Program& program);
const Interface& rover_interface();

}  // namespace buddylab::storm
