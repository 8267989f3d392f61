#include "tools/engines/traces/recorded_failure.h"

#include "tools/engines/traces/explain/reproducer.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/recorder.h"

namespace buddylab {

std::optional<Recording> FailureOfCalls::record(std::uint32_t checker) const {
  const std::optional<FailingCalls> failing = failing_calls();
  // The first of two plays is not reported step by step.
  if (!failing || failing->conditions.plays_twice ||
      failing->trace.steps.size() > kMostStepsOfExperiment)
    return std::nullopt;
  std::optional<Recording> recording =
      record_accesses(*program, failing->trace, failing->rules, failing->conditions, checker);
  // The instrumented build may stop sooner, or not at all.
  const bool must_stop =
      failing->harm == Recording::Harm::kCrash || failing->harm == Recording::Harm::kHang;
  if (recording && recording->calls.size() == failing->trace.steps.size() &&
      recording->calls.back().has_returned != must_stop) {
    recording->harm = failing->harm;
    if (must_stop) recording->calls.back().outcome = ending.description;
  }
  return recording;
}

std::optional<FailingCall> FailureOfCalls::failing_call() const {
  constexpr std::size_t kRecordsBeforeFirstStep = 2;  // "Ready", and the TraceStart.
  const std::optional<FailingCalls> failing = failing_calls();
  if (!failing) return std::nullopt;
  const Trace& trace = failing->trace;
  return FailingCall{format_step(trace, trace.steps.back()),
                     function_called_by(*program, trace.steps.back().op),
                     request_of(*program, trace, failing->conditions),
                     kRecordsBeforeFirstStep + trace.steps.size() - 1};
}

}  // namespace buddylab
