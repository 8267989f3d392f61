// The causes of failures that are provoked by a bad call or by damage.
#include <algorithm>
#include <ranges>
#include <span>

#include "tools/assignments/rover/causes.h"
#include "tools/assignments/rover/verdict.h"
#include "tools/storm/action.h"
#include "tools/storm/judge.h"
#include "tools/storm/script.h"

namespace buddylab::storm::rover {
namespace {

Cause bad_call_cause(const Failure& failure, const Action& bad) {
  const bool went_wrong_at_once = failure.script.steps.back().provokes();
  const auto cause = [&](std::string id, std::string title, const std::string& call) -> Cause {
    if (went_wrong_at_once) {
      return {std::move(id), std::move(title),
              "The task requires " + call + " to be turned down, with no other effect."};
    }
    return {std::move(id),
            std::move(title),
            "The last step goes wrong after " + call + ", and goes right without it.",
            {},
            bad.kind};
  };
  if (bad.kind == ActionKind::kInit)
    return cause("bad-heap", "mm_init does not refuse an unusable heap",
                 "a heap that is NULL or too small");
  if (bad.slot < 0 || bad.shift != 0) {
    return cause("stray-pointer", "A pointer that is not a block is not safely refused",
                 "a call with a pointer that mm_malloc did not return");
  }
  if (bad.kind == ActionKind::kFree)
    return cause("double-free", "A second free is not ignored", "a second mm_free of a block");
  const auto& steps = failure.script.steps;
  if (std::any_of(steps.begin(), std::ranges::find_if(steps, &ScriptLine::provokes),
                  [&](const ScriptLine& step) {
                    return step.action.kind == ActionKind::kFree && step.action.slot == bad.slot;
                  })) {
    Cause stale = cause("use-after-free", "A freed block is not safely refused",
                        "a call on a block that was freed");
    stale.follows_from = {"space-not-reused"};  // Then mm_free may have done nothing.
    return stale;
  }
  if (bad.kind == ActionKind::kMalloc || bad.kind == ActionKind::kRealloc) {
    return cause("too-large", "A request that is too large is not safely refused",
                 "a request for more bytes than the heap has");
  }
  const auto provocation = std::ranges::find_if(steps, &ScriptLine::provokes);
  if (provocation->may_be_cut())
    return {"long-read", "A read that goes past the end of a block is mishandled",
            "The task says how a read that asks for more than the block has is answered."};
  if (bad.kind == ActionKind::kWrite && bad.offset < failure.script.size_of(bad.slot) &&
      bad.size < failure.script.size_of(bad.slot) - bad.offset)
    return cause("short-write", "A short write is not refused",
                 "a write that stops short of the end of its block");
  return cause("past-the-end", "A range past the end of a block is not safely refused",
               "a read or a write that goes past the size that was asked for");
}

Cause unnoticed_damage(const Failure& failure, const Action& damage) {
  const Slot slot = failure.call().slot;
  const auto& steps = failure.script.steps;
  const auto is_flip = [&](const ScriptLine& step) {
    return step.action.kind == ActionKind::kFlip && step.action.slot == slot &&
           step.action.shift >= 0;
  };
  const auto flips = std::ranges::count_if(steps, is_flip);
  if (flips == 0) {
    return {"wide-damage-unnoticed",
            "Damaged data is passed off as right",
            "After the damage, mm_read succeeded with bytes other than those that were written.",
            {"damage-unnoticed", "flips-cancel", "trusts-damage"}};
  }
  if (flips > 1) {
    return {"flips-cancel",
            "Two flipped bits go unnoticed",
            "The same bit was flipped in two bytes of a payload, and mm_read gave them as if they "
            "were right.",
            {"damage-unnoticed"}};
  }
  for (const ScriptLine& step : std::span(std::ranges::find_if(steps, is_flip), steps.end())) {
    const Action& call = step.action;
    if (call.slot != damage.slot ||
        (call.kind != ActionKind::kWrite && call.kind != ActionKind::kRealloc))
      continue;
    return {"damage-hidden-by-" + function_of(call),
            function_of(call) + " makes damage look sound",
            "A bit of the payload was flipped before " + function_of(call) +
                ", and mm_read then gave it as if it were right.",
            {"damage-unnoticed"},
            call.kind};
  }
  return {"damage-unnoticed", "A flipped bit in a payload goes unnoticed",
          "One bit was flipped, and mm_read gave it as if it were right."};
}

Cause damage_cause(const Failure& failure, const Action& damage, const Action& before_damage) {
  const bool is_brownout = damage.kind == ActionKind::kTear || damage.kind == ActionKind::kCut;
  const Violation violation = failure.result.violation;
  if (failure.result.severity == Severity::kRefused) {
    return {"containment", "Damage to one block is not contained",
            "After damage to one block, a call that does not need that block was refused. It "
            "succeeds without the damage."};
  }
  if (violation == Violation::kReusedDamaged) {
    return {
        "no-quarantine", "A damaged block is handed out again",
        "The allocator had refused this block as damaged. It was freed, and its memory was "
        "then given to another request.",
        is_brownout ? std::vector<std::string>{"half-written-reused"} : std::vector<std::string>(),
        ActionKind::kFree};
  }
  if (violation == Violation::kMixedData) {
    return {"torn-write",
            "An interrupted write is read as a mixture",
            "Only some of the bytes that mm_write changed arrived, and mm_read gave data that is "
            "neither the old nor the new.",
            {"damage-unnoticed"}};
  }
  if (violation == Violation::kWrongData && !is_brownout) return unnoticed_damage(failure, damage);
  if (!is_brownout) {
    return {"trusts-damage", "Damage in the heap leads a call astray",
            "After the damage a call crashed, never returned, or used memory that it must not. It "
            "does not without the damage."};
  }
  if (violation == Violation::kOverlap && before_damage.kind == ActionKind::kWrite) {
    return {"half-written-reused",
            "A live block is handed out after an interrupted write",
            "The new block shares bytes with one that has not been freed. It does not if the write "
            "is allowed to finish.",
            {"trusts-damage"}};
  }
  return {"trusts-interrupted-call",
          "What an interrupted call leaves behind leads a call astray",
          "The last step goes wrong after the power fails during " + function_of(before_damage) +
              ", and not if that call is allowed to finish.",
          {"trusts-damage"}};
}

}  // namespace

Cause provoked_cause(const Failure& failure) {
  const auto steps = failure.script.steps | std::views::reverse;
  const auto last = std::ranges::find_if(
      steps, [](const ScriptLine& step) { return step.provokes() && !step.action.prepares(); });
  // The call that was to be interrupted went wrong by itself.
  if (last == steps.end()) return plain_cause(failure);
  if (last->action.is_call()) return bad_call_cause(failure, last->action);
  Cause cause = damage_cause(failure, last->action, std::next(last)->action);
  // Damage changes where later blocks go, so it can bring out a mistake that needs none.
  // A refused allocation is the exception: the control has shown that there was room.
  if (failure.result.severity != Severity::kRefused || !failure.call().allocates())
    cause.follows_from.push_back(plain_cause(failure).id);
  return cause;
}

}  // namespace buddylab::storm::rover
