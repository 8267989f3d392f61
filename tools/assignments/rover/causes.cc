// The causes of failures that need neither damage nor a bad call.
#include "tools/assignments/rover/causes.h"

#include <algorithm>
#include <span>

#include "golden/replay/ending.h"
#include "tools/assignments/rover/verdict.h"
#include "tools/storm/action.h"
#include "tools/storm/judge.h"
#include "tools/storm/script.h"

namespace buddylab::storm::rover {
namespace {

bool is_of_resized_block(const Failure& failure) {
  return std::ranges::any_of(failure.script.steps, [&](const ScriptLine& step) {
    return step.action.kind == ActionKind::kRealloc && step.action.slot == failure.call().slot;
  });
}

Cause refused_access(const Failure& failure) {
  const Action& call = failure.call();
  const std::string verb = call.kind == ActionKind::kRead ? "read" : "write";
  const std::string returned = function_of(call) + " returned -1 for ";
  if (is_of_resized_block(failure)) {
    return {"refused-after-realloc",
            "A " + verb + " is refused after mm_realloc",
            returned + "a sound block that had been resized, and a range within its new size.",
            {"refused-" + verb},
            ActionKind::kRealloc};
  }
  const auto allocation = std::ranges::find(
      failure.script.steps, call.slot, [](const ScriptLine& step) { return step.action.slot; });
  if (call.size != allocation->action.size) {
    return {"refused-partial-" + verb, "A " + verb + " of part of a block is refused",
            returned + "a range that lies inside a sound block."};
  }
  return {"refused-" + verb, "A " + verb + " of a sound block is refused",
          returned + "the whole of a live block that no damage had touched."};
}

Cause refused_allocation(const Failure& failure) {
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
    return {"realloc-null-or-zero",
            "mm_realloc mishandles NULL or size 0",
            "mm_realloc of NULL gave no block. There was room, if each earlier mm_realloc to size "
            "0 freed its block.",
            {"refused-realloc", "space-not-reused"}};
  }
  if (was_resized && largest_freed != 0) {
    return {"no-room-after-realloc",
            "Space is lost when blocks are resized and freed",
            "The request was refused although the live blocks leave ample room for it.",
            {"space-not-reused", "no-merging", "refused-realloc"},
            ActionKind::kRealloc};
  }
  if (call.kind == ActionKind::kRealloc) {
    const bool after_free = largest_freed != 0;
    return {after_free ? "refused-realloc-after-free" : "refused-realloc",
            "mm_realloc refuses though there is room",
            "It returned NULL for a sound block, although the live blocks leave ample room.",
            after_free
                ? std::vector<std::string>{"refused-realloc", "space-not-reused", "no-merging"}
                : std::vector<std::string>()};
  }
  if (largest_freed == 0) {
    return {"refused-malloc", "mm_malloc refuses though there is room",
            "It returned NULL, although the live blocks and the bookkeeping that the task allows "
            "leave room."};
  }
  if (call.size > largest_freed) {
    return {"no-merging",
            "Free neighbours do not serve one larger request",
            "The request is larger than any one block that was freed, but fits in the space that "
            "they leave together.",
            {"space-not-reused"},
            ActionKind::kFree};
  }
  return {"space-not-reused",
          "Freed space is not used again",
          "The request was refused, although a block at least as large had been freed.",
          {},
          ActionKind::kFree};
}

Cause wrong_data(const Failure& failure) {
  if (is_of_resized_block(failure)) {
    return {"realloc-loses-data",
            "A resized block loses its contents",
            "After mm_realloc, a read gave bytes other than those that had been written.",
            {},
            ActionKind::kRealloc};
  }
  return {"wrong-data", "A read does not give what was written",
          "mm_read succeeded, with bytes other than those of the last mm_write."};
}

Cause unknown(const Failure& failure) {
  return {"unknown/" + std::to_string(static_cast<int>(failure.result.violation)),
          "Something goes wrong", "The steps that are listed show it, but no cause was found."};
}

Cause stopped(const Failure& failure) {
  const std::string function = function_of(failure.call());
  const std::string hint = "The call is a sound one, and it never returned.";
  switch (failure.result.ending.kind) {
    case Ending::Kind::kTimedOut:
      return {"hang-in-" + function, function + " does not return in time",
              "The call used more CPU time than the task allows."};
    case Ending::Kind::kFlooded:
      return {"flood-in-" + function, function + " prints too much",
              "The call was stopped at the limit on output."};
    case Ending::Kind::kExited:
      return {"exit-in-" + function, function + " ends the program", hint};
    default:
      return {"crash-in-" + function, function + " crashes", hint};
  }
}

}  // namespace

Cause plain_cause(const Failure& failure) {
  const Action& call = failure.call();
  switch (failure.result.violation) {
    case Violation::kStopped:
      return call.is_call() ? stopped(failure) : unknown(failure);
    case Violation::kUndefined:
      return {"missing-" + function_of(call), function_of(call) + " is missing",
              "The task asks for this function, and the submission does not define it."};
    case Violation::kRefused:
    case Violation::kRefusedUndamaged:
      if (call.kind == ActionKind::kInit) {
        return {"refused-init", "mm_init refuses a usable heap",
                "Any heap of 8,000 bytes or more must be accepted, at any address."};
      }
      return call.kind == ActionKind::kRead || call.kind == ActionKind::kWrite
                 ? refused_access(failure)
                 : refused_allocation(failure);
    case Violation::kWrongCount:
      return {"wrong-count", "A read or a write returns the wrong number",
              "The call must return the length that it was given, or -1."};
    case Violation::kPrintedNothing:
      return {"silent-stats", "mm_heap_stats prints nothing",
              "Nothing reached standard output during the call."};
    case Violation::kKeptAtSizeZero:
      return {"realloc-null-or-zero", "mm_realloc mishandles NULL or size 0",
              "mm_realloc to size 0 returned a block."};
    case Violation::kBlockOutsideHeap:
      return {
          "block-outside-heap", "A block does not lie inside the heap",
          "Some of the bytes that were asked for lie outside the range that mm_init was given."};
    case Violation::kMisaligned:
      return {"misaligned", "A block is not aligned",
              "Its distance from the start of the heap is not a multiple of 40."};
    case Violation::kMoved:
      return {"realloc-moves", "mm_realloc moves a block that still fits",
              "The new size is no larger than the old one, and the block was moved."};
    case Violation::kOverlap:
      return {"overlap", "A live block is handed out again",
              "The new block shares bytes with one that has not been freed."};
    case Violation::kOverranBuffer:
      return {"overruns-buffer", "mm_read copies more than was asked for",
              "Bytes after the end of the caller's buffer were changed."};
    case Violation::kWrongData:
      return wrong_data(failure);
    case Violation::kHeapLacksPattern:
      return {
          "pattern-lost-in-init",
          "mm_init does not keep the pattern",
          "More than a quarter of an empty heap differs from the five bytes that it arrived with.",
          {},
          ActionKind::kInit};
    case Violation::kFreedLacksPattern:
    case Violation::kOldDataLeft:
      return {
          "pattern-not-restored",
          "Freed bytes do not go back to the pattern",
          "After mm_free, bytes of the payload differ from the pattern that the heap arrived with.",
          {"space-not-reused", "pattern-lost-in-init"},
          ActionKind::kFree};
    case Violation::kWroteOutsideHeap:
      return {"outside-heap", "Memory outside the heap is read or written",
              "Bytes next to the heap had changed."};
    default:
      return unknown(failure);
  }
}

Cause cause_of(const Failure& failure) {
  Cause cause = failure.is_provoked && failure.result.violation != Violation::kUndefined
                    ? provoked_cause(failure)
                    : plain_cause(failure);
  if (failure.script.guard() == Guard::kNone) return cause;
  const std::string side = failure.script.guard() == Guard::kBefore ? "before" : "after";
  return {"outside-heap",
          "Memory outside the heap is read or written",
          "The call crashes when the memory just " + side +
              " the heap cannot be touched, and does not when it can.",
          {failure.is_provoked ? cause.id : "block-outside-heap"}};
}

}  // namespace buddylab::storm::rover
