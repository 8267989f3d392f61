#pragma once

#include <functional>

#include "tools/grader/compile/program.h"
#include "tools/storm/judge.h"
#include "tools/storm/machine.h"

namespace buddylab::storm {

// An allocator under test: it runs a script from a fresh start, and gives the judge's finding.
using Subject = std::function<Finding(const Script&)>;

// An allocator that is trusted, and keeps no state that mm_init does not reset. It runs in this
// process, on one thread. A crash, or a script that takes over `cpu_seconds`, is still caught.
Subject built_in(const Api& api, double cpu_seconds = 5);
const Api& hardened_api();

// A submission that was built for rover_interface(). Each script has a confined process of its own,
// and any number of threads may run them.
Subject confined(const Program& program);
const Interface& rover_interface();

}  // namespace buddylab::storm
