// The causes of failures that need neither damage nor a bad call.
#include "tools/engines/rover/causes.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <span>
#include <string>

#include "golden/replay/ending.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"

namespace buddylab::storm::rover {
namespace {

bool is_of_resized_block(const ScriptFault& failure) {
  return std::ranges::any_of(failure.script.steps, [&](const ScriptLine& step) {
    return step.action.kind == ActionKind::kRealloc && step.action.slot == failure.call().slot;
  });
}

Cause refused_access(const ScriptFault& failure) {
  const Action& call = failure.call();
  const std::string verb = call.kind == ActionKind::kRead ? "read" : "write";
  const std::string returned = function_of(call) + " returned -1 for ";
  if (is_of_resized_block(failure)) {
    Cause found = cause_about(
        "refused-after-realloc", verb,
        returned + "a sound block that had been resized, and a range within its new size.");
    found.follows_from = {"refused-" + verb};
    return blamed_on(found, failure, ActionKind::kRealloc);
  }
  const auto allocation = std::ranges::find(
      failure.script.steps, call.slot, [](const ScriptLine& step) { return step.action.slot; });
  return call.size != allocation->action.size
             ? cause_about("refused-partial-{}", verb,
                           returned + "a range that lies inside a sound block.")
             : cause_about("refused-{}", verb,
                           returned + "the whole of a live block that no damage had touched.");
}

Cause refused_allocation(const ScriptFault& failure) {
  const Action& call = failure.call();
  std::size_t largest_freed = 0;
  for (const ScriptLine& step : failure.script.steps) {
    if (step.action.kind == ActionKind::kFree && step.action.slot >= 0)
      largest_freed = std::max(largest_freed, failure.script.size_of(step.action.slot));
  }
  const bool was_resized = std::ranges::any_of(
      std::span(failure.script.steps).first(failure.script.steps.size() - 1),
      [](const ScriptLine& step) { return step.action.kind == ActionKind::kRealloc; });
  if (call.kind == ActionKind::kReallocNull) {
    return cause("realloc-null-or-zero");
  }
  if (was_resized && largest_freed != 0) {
    return blamed_on(cause("no-room-after-realloc"), failure, ActionKind::kRealloc);
  }
  if (call.kind == ActionKind::kRealloc)
    return largest_freed != 0 ? cause("refused-realloc-after-free") : cause("refused-realloc");
  if (largest_freed == 0) {
    return cause("refused-malloc");
  }
  if (call.size > largest_freed) {
    return blamed_on(cause("no-merging"), failure, ActionKind::kFree);
  }
  return blamed_on(cause("space-not-reused"), failure, ActionKind::kFree);
}

Cause wrong_data(const ScriptFault& failure) {
  if (is_of_resized_block(failure)) {
    return blamed_on(cause("realloc-loses-data"), failure, ActionKind::kRealloc);
  }
  return cause("wrong-data");
}

Cause unknown(const ScriptFault& failure) {
  return cause_about("unknown/{}:script",
                     std::to_string(static_cast<int>(failure.result.violation)));
}

Cause stopped(const ScriptFault& failure) {
  return cause_of_stop(failure.result.ending, function_of(failure.call()));
}

}  // namespace

Cause plain_cause(const ScriptFault& failure) {
  const Action& call = failure.call();
  switch (failure.result.violation) {
    case Violation::kStopped:
      return call.is_call() ? stopped(failure) : unknown(failure);
    case Violation::kUndefined:
      return cause_about("missing-{}", function_of(call));
    case Violation::kRefused:
    case Violation::kRefusedUndamaged:
      if (call.kind == ActionKind::kInit) {
        return cause("refused-init");
      }
      return call.kind == ActionKind::kRead || call.kind == ActionKind::kWrite
                 ? refused_access(failure)
                 : refused_allocation(failure);
    case Violation::kWrongCount:
      return cause("wrong-count");
    case Violation::kPrintedNothing:
      return cause("silent-stats");
    case Violation::kKeptAtSizeZero:
      return cause("realloc-null-or-zero:zero");
    case Violation::kBlockOutsideHeap:
      return cause("block-outside-heap");
    case Violation::kMisaligned:
      return cause("misaligned",
                   "Its distance from the start of the heap is not a multiple of 40.");
    case Violation::kMoved:
      return cause("realloc-moves:rover");
    case Violation::kOverlap:
      return cause("overlap");
    case Violation::kOverranBuffer:
      return cause("overruns-buffer");
    case Violation::kWrongData:
      return wrong_data(failure);
    case Violation::kHeapLacksPattern:
      return blamed_on(cause("pattern-lost-in-init"), failure, ActionKind::kInit);
    case Violation::kFreedLacksPattern:
    case Violation::kOldDataLeft:
      return blamed_on(cause("pattern-not-restored"), failure, ActionKind::kFree);
    case Violation::kWroteOutsideHeap:
      return cause("outside-heap:rover");
    default:
      return unknown(failure);
  }
}

Cause blamed_on(Cause found, const ScriptFault& failure, ActionKind kind) {
  for (std::size_t i = 0; i < failure.script.steps.size(); ++i) {
    if (failure.script.steps[i].action.kind == kind) found.earlier_call = i;
  }
  return found;
}

Cause cause_of(const ScriptFault& failure) {
  Cause found = failure.is_provoked && failure.result.violation != Violation::kUndefined
                    ? provoked_cause(failure)
                    : plain_cause(failure);
  if (failure.script.guard() == Guard::kNone) return found;
  Cause outside = cause("outside-heap:rover",
                        fmt::format("The call crashes when the memory just {} the heap cannot be "
                                    "touched, and does not when it can.",
                                    failure.script.guard() == Guard::kBefore ? "before" : "after"));
  outside.follows_from = {failure.is_provoked ? found.id : "block-outside-heap"};
  return outside;
}

}  // namespace buddylab::storm::rover
