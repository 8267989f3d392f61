// The causes of failures that are provoked by a bad call or by damage.
#include <algorithm>
#include <iterator>
#include <ranges>
#include <span>
#include <string>

#include "tools/engines/rover/causes.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/verdict.h"
#include "tools/grader/findings/cause.h"

namespace buddylab::storm::rover {
namespace {

Cause bad_call_cause(const ScriptFault& failure, const Action& bad) {
  const bool went_wrong_at_once = failure.script.steps.back().provokes();
  const auto after = [&](CauseKey key, const std::string& call) {
    return went_wrong_at_once ? cause(key, "The task requires " + call +
                                               " to be turned down, with no other effect.")
                              : blamed_on(cause(key, "The last step goes wrong after " + call +
                                                         ", and goes right without it."),
                                          failure, bad.kind);
  };
  if (bad.kind == ActionKind::kInit) return after("bad-heap", "a heap that is NULL or too small");
  if (bad.slot < 0 || bad.shift != 0) {
    return after("stray-pointer", "a call with a pointer that mm_malloc did not return");
  }
  if (bad.kind == ActionKind::kFree)
    return after("double-free:ignored", "a second mm_free of a block");
  const auto& steps = failure.script.steps;
  if (std::any_of(steps.begin(), std::ranges::find_if(steps, &ScriptLine::provokes),
                  [&](const ScriptLine& step) {
                    return step.action.kind == ActionKind::kFree && step.action.slot == bad.slot;
                  })) {
    return after("use-after-free", "a call on a block that was freed");
  }
  if (bad.kind == ActionKind::kMalloc || bad.kind == ActionKind::kRealloc) {
    return after("too-large", "a request for more bytes than the heap has");
  }
  const auto provocation = std::ranges::find_if(steps, &ScriptLine::provokes);
  if (provocation->may_be_cut()) return cause("long-read");
  if (bad.kind == ActionKind::kWrite && bad.offset < failure.script.size_of(bad.slot) &&
      bad.size < failure.script.size_of(bad.slot) - bad.offset)
    return after("short-write", "a write that stops short of the end of its block");
  return after("past-the-end", "a read or a write that goes past the size that was asked for");
}

Cause unnoticed_damage(const ScriptFault& failure, const Action& damage) {
  const Slot slot = failure.call().slot;
  const auto& steps = failure.script.steps;
  const auto is_flip = [&](const ScriptLine& step) {
    return step.action.kind == ActionKind::kFlip && step.action.slot == slot &&
           step.action.shift >= 0;
  };
  const auto flips = std::ranges::count_if(steps, is_flip);
  if (flips == 0) {
    return cause("wide-damage-unnoticed");
  }
  if (flips > 1) {
    return cause("flips-cancel");
  }
  for (const ScriptLine& step : std::span(std::ranges::find_if(steps, is_flip), steps.end())) {
    const Action& call = step.action;
    if (call.slot != damage.slot ||
        (call.kind != ActionKind::kWrite && call.kind != ActionKind::kRealloc))
      continue;
    const std::string function = function_of(call);
    return blamed_on(cause_about("damage-hidden-by-{}", function,
                                 "A bit of the payload was flipped before " + function +
                                     ", and mm_read then gave it as if it were right."),
                     failure, call.kind);
  }
  return cause("damage-unnoticed");
}

Cause damage_cause(const ScriptFault& failure, const Action& damage, const Action& before_damage) {
  const bool is_brownout = damage.kind == ActionKind::kTear || damage.kind == ActionKind::kCut;
  const Violation violation = failure.result.violation;
  if (failure.result.severity == Severity::kRefused) {
    return cause("containment");
  }
  if (violation == Violation::kReusedDamaged) {
    Cause found = blamed_on(cause("no-quarantine"), failure, ActionKind::kFree);
    if (is_brownout) found.follows_from = {"half-written-reused"};
    return found;
  }
  if (violation == Violation::kMixedData) {
    return cause("torn-write");
  }
  if (violation == Violation::kWrongData && !is_brownout) return unnoticed_damage(failure, damage);
  if (!is_brownout) {
    return cause("trusts-damage");
  }
  if (violation == Violation::kOverlap && before_damage.kind == ActionKind::kWrite) {
    return cause("half-written-reused");
  }
  return cause("trusts-interrupted-call", "The last step goes wrong after the power fails during " +
                                              function_of(before_damage) +
                                              ", and not if that call is allowed to finish.");
}

}  // namespace

Cause provoked_cause(const ScriptFault& failure) {
  const auto steps = failure.script.steps | std::views::reverse;
  const auto last = std::ranges::find_if(
      steps, [](const ScriptLine& step) { return step.provokes() && !step.action.prepares(); });
  // The call that was to be interrupted went wrong by itself.
  if (last == steps.end()) return plain_cause(failure);
  if (last->action.is_call()) return bad_call_cause(failure, last->action);
  Cause found = damage_cause(failure, last->action, std::next(last)->action);
  // Damage changes where later blocks go, so it can bring out a mistake that needs none.
  // A refused allocation is the exception: the control has shown that there was room.
  if (failure.result.severity != Severity::kRefused || !failure.call().allocates())
    found.follows_from.push_back(plain_cause(failure).id);
  return found;
}

}  // namespace buddylab::storm::rover
