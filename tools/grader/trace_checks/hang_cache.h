#pragma once

#include <map>
#include <mutex>
#include <string>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/program.h"

namespace buddylab {

// Many traces start with the same few calls. Once those calls have hung in one trace, this cache
// saves the other traces from waiting for the time limit again. Threads may share one.
class HangCache {
 public:
  // The same as run_and_judge(), unless the trace starts with calls that are known to hang.
  JudgedRun run_unless_known(const Program& program, const Trace& trace, const Rules& rules);

 private:
  std::mutex mutex_;
  // The runs that hung, keyed by the text of their calls up to and including the one that hung.
  std::map<std::string, Run> runs_;
};

}  // namespace buddylab
