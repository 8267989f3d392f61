#include "tools/engines/rover/verdict.h"

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "golden/replay/ending.h"

namespace buddylab::storm::rover {
namespace {

// The control of the first `steps` steps of a script.
Script control_of(Script script, std::size_t steps) {
  script.steps.resize(steps);
  std::erase_if(script.steps, [](const ScriptLine& step) { return step.provokes(); });
  return script;
}

// Runs the control of the first `steps` steps. The result counts steps as `script` does.
ScriptResult run_control(const ScriptRunner& runner, const Script& script, std::size_t steps) {
  std::vector<std::size_t> original;
  for (std::size_t i = 0; i < steps; ++i) {
    if (!script.steps[i].provokes()) original.push_back(i);
  }
  ScriptResult result = runner(control_of(script, steps));
  result.step = original[result.step];
  for (std::size_t& step : result.refusals) step = original[step];
  return result;
}

// Requires the first allocation that was refused although the control's was not, if there is one.
bool require_room(const ScriptRunner& runner, Script& script, const ScriptResult& result) {
  const ScriptResult control = run_control(runner, script, script.steps.size());
  const auto lost = std::ranges::find_if(result.refusals, [&](std::size_t step) {
    return script.steps[step].action.allocates() &&
           !std::ranges::binary_search(control.refusals, step);
  });
  if (control.is_fault() || lost == result.refusals.end()) return false;
  script.steps[*lost].expect = Expect::kSuccess;
  return true;
}

// Lets the calls of one kind be refused, from step `first` on. Returns whether that changed any.
bool forgive(Script& script, std::size_t first, ActionKind kind) {
  bool changed = false;
  for (ScriptLine& step : std::span(script.steps).subspan(first)) {
    if (step.action.kind == kind && !step.provokes())
      changed |= std::exchange(step.expect, Expect::kEither) != Expect::kEither;
  }
  return changed;
}

bool needs_guard(const ScriptRunner& runner, Script script, const ScriptResult& result) {
  if (result.ending.kind != Ending::Kind::kCrashed) return false;
  script.steps.resize(result.step + 1);
  script.set_guard(Guard::kNone);
  const ScriptResult unguarded = runner(script);
  return !unguarded.is_fault() ||
         (unguarded.step == result.step && unguarded.violation != Violation::kStopped);
}

ScriptFault failure_of(Script script, ScriptResult result, bool is_provoked) {
  script.steps.resize(result.step + 1);
  return {std::move(script), std::move(result), is_provoked};
}

}  // namespace

std::optional<ScriptFault> find_failure(const ScriptRunner& runner, Script script,
                                        bool judges_room) {
  ScriptResult result = runner(script);
  if (!result.is_fault() && judges_room && require_room(runner, script, result))
    result = runner(script);
  if (!result.is_fault()) return std::nullopt;

  const bool is_guarded = script.guard() != Guard::kNone;
  if (is_guarded && !needs_guard(runner, script, result)) {
    // Step 0 is mm_init, and step 1 is the first allocation.
    if (result.step > 1 || script.steps[result.step].provokes()) return std::nullopt;
    script.set_guard(Guard::kNone);
    script.steps.resize(result.step + 1);
    return find_failure(runner, std::move(script), false);
  }

  // What lies outside the heap has a check of its own, unless only mm_realloc goes there.
  Script without_reallocs = script;
  if (is_guarded &&
      std::erase_if(
          without_reallocs.steps,
          [](const ScriptLine& step) { return step.action.kind == ActionKind::kRealloc; }) > 0 &&
      runner(without_reallocs).is_fault())
    return std::nullopt;
  const auto first_provocation = static_cast<std::size_t>(
      std::ranges::find_if(script.steps, &ScriptLine::provokes) - script.steps.begin());
  const bool is_bad_call = script.steps[result.step].provokes();
  if (is_bad_call || result.step < first_provocation || first_provocation == 0)
    return failure_of(std::move(script), std::move(result), is_bad_call);

  const ScriptResult control = run_control(runner, script, result.step + 1);
  if (!control.is_fault()) return failure_of(std::move(script), std::move(result), true);
  if (control.violation == Violation::kWroteOutsideHeap) return std::nullopt;
  if (control.severity == Severity::kRefused &&
      forgive(script, first_provocation, script.steps[control.step].action.kind))
    return find_failure(runner, std::move(script), judges_room);
  return find_failure(runner, control_of(std::move(script), result.step + 1), false);
}

}  // namespace buddylab::storm::rover
