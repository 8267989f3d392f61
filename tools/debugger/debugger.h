#pragma once

#include <string>
#include <vector>

#include "tools/grader/findings/failure.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/program.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/interface.h"
#include "tools/submission/settings.h"

namespace buddylab {

// A failing call, with all that is needed to build its program again once grading is over.
struct DebugTarget {
  Submission submission;
  Interface interface;
  BuildSettings settings;
  FailingCall call;
};

DebugTarget debug_target(const Program& program, const FailingCall& call);

// Throws InputError if gdb is not installed.
void require_gdb();

// Runs gdb on this process's terminal, stopped on entry to the failing call, and returns whether it
// exited with status 0. It looks for the sources in `source_folder` first. The submission is under
// the same seccomp filter as in grading. Throws InputError if this machine cannot debug it.
bool run_gdb(const DebugTarget& target, const Sandbox& sandbox, const std::string& source_folder,
             const std::vector<std::string>& arguments);

}  // namespace buddylab
