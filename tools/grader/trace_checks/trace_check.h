#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/explanation.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/hang_cache.h"
#include "tools/submission/program.h"

namespace buddylab {

// See Rules::tolerated_overrun.
inline constexpr std::uint64_t kToleratedOverrun = 256;

// A check that is passed by getting some traces right, and what running them showed.
struct TraceCheck {
  struct Failure {
    const Trace* trace;
    JudgedRun judged;
  };

  Check* check;
  std::vector<const Trace*> traces;  // They are run in order, until one fails.

  std::size_t passed = 0;  // How many went right.
  std::optional<Failure> failure;
  std::optional<Failure>
      overrun;                // The first block to run past the break by no more than is tolerated.
  std::set<Op> seen_working;  // The functions that did their job, going by what they returned.
  std::string stray_output;   // A note on the first output from anything but virtual_info.
  bool is_cut_short = false;  // The time for the check ran out, though no call was too slow.
  std::optional<Explanation> explanation;

  // Runs the traces. If none fails, the check passes; a failure is left to be explained.
  void run(const Program& program, const Rules& rules, HangCache& hangs);

 private:
  void record(const Trace& trace, JudgedRun judged, const Rules& rules);
};

}  // namespace buddylab
