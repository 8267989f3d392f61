#include "tools/grader/trace_checks/hang_cache.h"

#include "golden/judge/judge.h"
#include "golden/replay/ending.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/trace.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/program.h"

namespace buddylab {

JudgedRun HangCache::run_unless_known(const Program& program, const Trace& trace,
                                      const Rules& rules) {
  constexpr std::size_t kLongestStart = 6;
  const Trace start = renamed(prefix(trace, kLongestStart));
  for (std::size_t count = 1; count <= start.steps.size(); ++count) {
    const std::lock_guard lock(mutex_);
    const auto known = runs_.find(format_trace(prefix(start, count)));
    if (known != runs_.end()) return judge_run(trace, known->second, rules);
  }
  JudgedRun judged = run_and_judge(program, trace, rules);
  const Run& run = judged.run;
  if (run.ending.kind == Ending::Kind::kTimedOut && run.steps.size() < kLongestStart) {
    const std::lock_guard lock(mutex_);
    runs_.emplace(format_trace(prefix(start, run.steps.size() + 1)), run);
  }
  return judged;
}

}  // namespace buddylab
