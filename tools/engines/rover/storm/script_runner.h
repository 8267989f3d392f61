#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/driver/wire.h"
#include "tools/engines/rover/storm/executor.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/submission/build/program.h"
#include "tools/submission/interface.h"
#include "tools/submission/run/driver_session.h"

namespace buddylab::storm {

// Runs a script on some allocator, starting from a fresh heap, and returns the judge's result.
using ScriptRunner = std::function<ScriptResult(const Script&)>;

// Makes a runner that calls the allocator in this process, on one thread. The allocator must be
// trusted, and must keep no state that mm_init does not reset. A crash, or a script that takes over
// `cpu_seconds`, is still caught.
ScriptRunner in_process(const MmFunctions& api, double cpu_seconds = 5);
const MmFunctions& hardened_functions();

// Makes a runner for a submission that was built for rover_interface(). Each script runs in a
// sandboxed process of its own, so any number of threads may use the runner.
ScriptRunner confined(const Program& program);
const Interface& rover_interface();

struct ProfiledScript {
  ScriptResult result;
  std::vector<CallProfile> profiles;  // If the probe was enabled, one for each step that was begun.
  std::vector<std::uint32_t> instructions;  // If they were counted, those of each step.
  std::vector<Answer> answers;  // If the probe was enabled, one for each step that returned.
};

// What the driver is sent to run a script.
std::string request_of(const Script& script);

// Runs one script as confined() does. With the probe enabled, it runs the instrumented build.
ProfiledScript run_confined(const Program& program, const Script& script,
                            const wire::ProbeSettings& probe, bool counts_instructions = false);

}  // namespace buddylab::storm
