#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/history/recording.h"

namespace buddylab {

// A failure that a trace brings about. Any such can be recorded, and opened in a debugger.
class FailureOfCalls : public Failure {
 public:
  explicit FailureOfCalls(Explanation as_it_stands) : Failure(std::move(as_it_stands)) {}

  std::optional<Recording> record(std::uint32_t checker) const final;
  std::optional<FailingCall> failing_call() const final;

 protected:
  struct FailingCalls {
    Trace trace;  // Its last step is the call that goes wrong.
    const Rules& rules;
    Conditions conditions;
    Recording::Harm harm = Recording::Harm::kNone;
  };

 private:
  virtual std::optional<FailingCalls> failing_calls() const = 0;
};

}  // namespace buddylab
