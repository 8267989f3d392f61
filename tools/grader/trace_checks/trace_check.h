#pragma once

#include <optional>
#include <set>
#include <string>
#include <utility>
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

  // For a check of one trace that is to be run in an unusual way.
  std::optional<Conditions> conditions;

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

// The check that best shows something: of those that `shows` it, the most disclosed, and then the
// one that is lowest by `rank`. Returns nullptr if none shows it.
template <class Shows, class Rank>
const TraceCheck* best_example(const std::vector<TraceCheck>& trace_checks, Shows shows,
                               Rank rank) {
  const auto order = [&](const TraceCheck& each) {
    return std::pair(each.check->disclosure, rank(each));
  };
  const TraceCheck* best = nullptr;
  for (const TraceCheck& each : trace_checks) {
    if (shows(each) && (best == nullptr || order(each) < order(*best))) best = &each;
  }
  return best;
}

}  // namespace buddylab
