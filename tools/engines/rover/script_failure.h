#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "tools/driver/wire.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"
#include "tools/engines/rover/verdict.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/findings/failure.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab::storm::rover {

// A script that went wrong.
class ScriptFailure final : public Failure {
 public:
  // `rule` is the description of the check. `built` is what `runner` runs, or null if that is not a
  // submission; no lines are found then.
  ScriptFailure(ScriptRunner runner, const Program* built, ScriptFault fault, std::string rule);

  bool happens_again() const override;
  CallProfile watch(const wire::ProbeSettings& probe) const override;
  std::optional<Recording> record(std::uint32_t checker) const override;
  std::optional<FailingCall> failing_call() const override;
  void shrink_and_name(const std::set<std::string>& known_causes) override;
  // A call that touches memory outside the heap gets a backtrace. For any other, lines are ranked
  // by contrast with passing calls.
  void find_lines(const Grading& grading, std::span<Failure* const> examples) override;

 private:
  void describe_fault();
  void blame_within_calls(const Grading& grading);

  ScriptRunner runner_;
  ScriptFault fault_;
  Script unshrunk_;
  std::string rule_;
  std::optional<ActionKind> earlier_call_;  // The kind of the call that the cause blames, if any.
};

}  // namespace buddylab::storm::rover
