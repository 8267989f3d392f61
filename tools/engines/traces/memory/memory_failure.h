#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "golden/judge/judge.h"
#include "tools/engines/traces/memory/error_search.h"
#include "tools/engines/traces/recorded_failure.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// Errors of one kind that Valgrind reported. The first is explained, and the lines of the others
// are shown too.
class MemoryFailure final : public FailureOfCalls {
 public:
  MemoryFailure(const Program& built, const Rules& rules, std::vector<ObservedError> errors);

  void shrink_and_name(const std::set<std::string>& known_causes) override;

 private:
  std::optional<FailingCalls> failing_calls() const override { return {{calls_, rules_}}; }
  void describe(const ObservedError& observed, Cause why);

  const Rules& rules_;
  std::vector<ObservedError> errors_;
  Trace calls_;  // Those that are told of.
};

}  // namespace buddylab
