#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/evidence.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/program.h"

namespace buddylab {

// What a student is told about one failing trace.
struct Explanation {
  Trace reproducer;
  std::string observed;
  std::optional<Cause> cause;  // Nothing, if the failure did not happen again while being shrunk.
  std::vector<HeapFrame> frames;
  int signal = 0;  // The one that ends the reproducer, if it crashes.

  // Fails `check`, and fills it in.
  void write_to(Check& check) const;
};

// Turns a failing trace into a minimal one, a picture of both heaps and, where it can, a cause.
// It never changes a verdict, so its budgets cannot affect a grade. Threads may share one.
class Explainer {
 public:
  Explainer(const Program& program, const Rules& rules, const Diagnoses& diagnoses)
      : program_(program), rules_(rules), diagnoses_(diagnoses) {}

  // `judged` is the run of `trace` under `conditions`, and has a fault.
  Explanation explain(const Trace& trace, const JudgedRun& judged,
                      const Conditions& conditions = {});

 private:
  class Search;

  // The evidence of these calls, or nothing if they go right.
  std::optional<Evidence> observe(const Trace& calls, const Conditions& conditions, bool every_info,
                                  double& cpu_seconds);
  std::optional<Explanation> confirm(const Evidence& evidence, const Conditions& conditions);
  // Many failures shrink along one path, to one end.
  template <class Value, class Make>
  Value remember(std::map<std::string, Value>& known, const std::string& key, Make make);

  const Program& program_;
  Rules rules_;
  Diagnoses diagnoses_;
  std::mutex mutex_;
  std::map<std::string, std::optional<Evidence>> observed_;
  std::map<std::string, std::optional<Explanation>> confirmed_;
  std::atomic<double> cpu_seconds_ = 0;
};

}  // namespace buddylab
