#pragma once

#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "golden/trace/trace.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/explain/reproducer.h"
#include "tools/engines/traces/recorded_failure.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/result.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab {

// A trace that broke the rules.
class TraceFailure : public FailureOfCalls {
 public:
  // `judged` is the run of `trace` under `conditions`, and has a fault.
  TraceFailure(Explainer& explainer, const Trace& trace, const JudgedRun& judged,
               const Conditions& conditions = {});

  const Reproducer& reproducer() const { return reproducer_; }

  // For a failure whose cause is known from how it was brought about. Shrinking then keeps that.
  void settle_cause(Cause known, std::vector<BlamedLine> lines = {});

  bool happens_again() const override;
  CallProfile watch(const wire::ProbeSettings& probe) const override;
  void shrink_and_name(const std::set<std::string>& known_causes) override;
  // It looks past a wrong placement, and past a first info or request that does not work.
  std::shared_ptr<Failure> look_past(const Outcome& outcome) const override;
  void find_lines(const Grading& grading, std::span<Failure* const> examples) override;

 protected:
  // Makes this the failure of another reproducer, which `explainer` found.
  void replace(Explainer& explainer, Reproducer reproducer);

  Explainer* explainer_;

 private:
  std::optional<FailingCalls> failing_calls() const override;

  Trace whole_trace_;
  std::size_t steps_to_fault_;
  Conditions conditions_;
  Reproducer reproducer_;
  std::optional<Cause> settled_cause_;
  std::vector<BlamedLine> settled_lines_;
};

}  // namespace buddylab
