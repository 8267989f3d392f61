#pragma once

// The explainer turns a failing trace into something that a student can act on:
//   1. It runs the calls again with an info step after each, to find the first call that
//      goes wrong.
//   2. It shrinks the trace, keeping only candidates that fail with the same symptom.
//   3. It confirms that the shrunk trace still fails under the normal time limits.
//   4. It records the expected and the actual heap after each step.
//   5. It tries the diagnoses of causes.h to name the mistake.
//
// If the failure does not happen again, the original trace is reported, cut off at the fault.

#include <atomic>
#include <map>
#include <mutex>
#include <set>

#include "golden/judge/judge.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/evidence.h"
#include "tools/grader/explain/explanation.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/program.h"

namespace buddylab {

// Turns a failing trace into a minimal one, a picture of both heaps and, where it can, a cause.
// It never changes a verdict, so its budgets cannot affect a grade. Threads may share one.
class Explainer {
 public:
  // `idle` are the functions that never did their job, in any check.
  Explainer(const Program& program, const Rules& rules, const Diagnoses& diagnoses,
            std::set<Op> idle = {})
      : program_(program), rules_(rules), diagnoses_(diagnoses), idle_(std::move(idle)) {}

  // `judged` is the run of `trace` under `conditions`, and has a fault.
  Explanation explain(const Trace& trace, const JudgedRun& judged,
                      const Conditions& conditions = {});

 private:
  class Search;

  // Runs `calls` and returns the evidence of their fault, or nullopt if they have none. The time
  // taken is added to `cpu_seconds`.
  std::optional<Evidence> observe(const Trace& calls, const Conditions& conditions, bool every_info,
                                  double& cpu_seconds);
  std::optional<Explanation> confirm(Evidence evidence, const Conditions& conditions);
  // Returns the value cached under `key`, or else calls `make` and caches the result if the key is
  // short. Many failing traces shrink through the same candidates to the same reproducer.
  template <class Value, class Make>
  Value cached(std::map<std::string, Value>& known, const std::string& key, Make make);

  const Program& program_;
  Rules rules_;
  Diagnoses diagnoses_;
  std::set<Op> idle_;
  std::mutex mutex_;
  std::map<std::string, std::optional<Evidence>> observed_;
  std::map<std::string, std::optional<Explanation>> confirmed_;
  std::atomic<double> cpu_seconds_ = 0;
};

}  // namespace buddylab
