#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "tools/grader/result.h"
#include "tools/grader/traces/evidence.h"

namespace buddylab {

// Turns a failing trace into a minimal one, a picture of both heaps and, where it can, a cause.
// It never changes a verdict, so its budgets cannot affect a grade. Threads may share one.
class Explainer {
 public:
  Explainer(const Program& program, const Rules& rules, const Mistakes& mistakes)
      : program_(program), rules_(rules), mistakes_(mistakes) {}

  // Fails `check` for the fault in `trial`, which was run under `conditions`.
  void explain(const Trace& trace, const Trial& trial, Check& check,
               const Conditions& conditions = {});

 private:
  class Search;

  // The evidence of these calls, or nothing if they go right.
  std::optional<Evidence> observe(const Trace& calls, const Conditions& conditions, bool every_info,
                                  double& cpu_seconds);
  std::optional<Check> confirm(const Evidence& evidence, const Conditions& conditions);
  // Many failures shrink along one path, to one end.
  template <class Value, class Make>
  Value remember(std::map<std::string, Value>& known, const std::string& key, Make make);

  const Program& program_;
  Rules rules_;
  Mistakes mistakes_;
  std::mutex mutex_;
  std::map<std::string, std::optional<Evidence>> observed_;
  std::map<std::string, std::optional<Check>> confirmed_;
  std::atomic<double> cpu_seconds_ = 0;
};

}  // namespace buddylab
