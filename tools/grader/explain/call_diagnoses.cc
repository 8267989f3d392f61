#include <fmt/core.h>

#include <algorithm>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/diagnoses.h"
#include "tools/grader/explain/evidence.h"

namespace buddylab::diagnoses {
namespace {

using Kind = Fault::Kind;

Trace with_last_size(Trace calls, std::uint64_t size) {
  calls.steps.back().size = size;
  return calls;
}

}  // namespace

Found does_nothing(const Evidence& evidence, const Experiment& /*passes*/) {
  if (!evidence.does_nothing || evidence.kind == Kind::kStopped) return std::nullopt;
  return idle_function_cause(evidence.failing_call().op);
}

Found runaway_recursion(const Evidence& evidence, const Experiment& /*passes*/) {
  if (!evidence.runaway_recursion) return std::nullopt;
  return Cause{
      "runaway-recursion", "A recursion has no end",
      "The calls nest until the stack runs out, so these arguments never reach a base case."};
}

Found bad_pointer(const Evidence& evidence, const Experiment& /*passes*/) {
  // The only right answer to such a pointer is to refuse it and change nothing.
  const bool is_free = evidence.failing_call().op == Op::kFree;
  const Pointer pointer = evidence.pointer;
  if (pointer == Pointer::kNone || pointer == Pointer::kLive ||
      (pointer == Pointer::kNullPointer && !is_free))
    return std::nullopt;
  const std::string_view what =
      pointer == Pointer::kFreed         ? "is to a block that has already been freed"
      : pointer == Pointer::kInterior    ? "is inside a block, not at its start"
      : pointer == Pointer::kNullPointer ? "is NULL"
                                         : "is not the start of any live block";
  if (!is_free && evidence.failing_call().size == 0) return std::nullopt;
  if (!is_free) {
    return Cause{
        "realloc-bad-pointer", "realloc does not refuse a pointer to no live block",
        fmt::format("This pointer {}, so realloc must return NULL and change nothing.", what)};
  }
  const std::string sentence =
      fmt::format("This pointer {}, so free must return non-zero and change nothing.", what);
  if (pointer == Pointer::kFreed)
    return Cause{"double-free", "free does not refuse a block that is already free", sentence};
  if (pointer == Pointer::kNullPointer)
    return Cause{"free-null", "free does not refuse NULL", sentence};
  return Cause{"free-bad-pointer",
               "free does not refuse a pointer that is not the start of a block", sentence};
}

Found edge_request(const Evidence& evidence, const Experiment& passes) {
  const Step& step = evidence.failing_call();
  const bool is_realloc = step.op == Op::kRealloc;
  if (is_realloc && (evidence.pointer == Pointer::kNullPointer || step.size == 0)) {
    Trace calls = evidence.calls;
    if (evidence.pointer == Pointer::kNullPointer) calls.steps.back().pointer = kNull;
    if (!passes(without_realloc(calls, calls.steps.size() - 1), {})) return std::nullopt;
    const bool about_null = evidence.pointer == Pointer::kNullPointer &&
                            (step.size > 0 || !passes(with_last_size(calls, 1), {}));
    if (about_null)
      return Cause{"realloc-null", "realloc of NULL is not malloc",
                   "realloc of NULL must do just what malloc does."};
    return Cause{"realloc-zero", "realloc to size 0 is not free",
                 "realloc to size 0 must do just what free does, and then return NULL."};
  }
  if (step.op == Op::kMalloc && step.size == 0) {
    if (evidence.conventions().size_zero != Conventions::SizeZero::kOnlyNull)
      return Cause{
          "malloc-zero", "A request for 0 bytes is mishandled",
          evidence.conventions().size_zero == Conventions::SizeZero::kBlock
              ? "It must get a block like any other request."
              : "It must return NULL and allocate nothing, or get a block like any other request."};
    return Cause{"malloc-zero", "malloc does not refuse size 0",
                 "A request for 0 bytes must return NULL and allocate nothing."};
  }
  const unsigned order = evidence.calls.init().initial_size;
  const std::uint64_t too_large = (std::uint64_t{2} << std::min(order, 29U)) + 1;
  if ((is_realloc || step.op == Op::kMalloc) && step.size > (1U << 30) && order < 29 &&
      passes(with_last_size(evidence.calls, too_large), {})) {
    return Cause{"size-overflow", "A size of about 2^31 or more is mishandled",
                 fmt::format("A request for {} is rightly refused, but one for {} is not. Rounded "
                             "up to a block's size, it does not fit in an int.",
                             too_large, step.size)};
  }
  return std::nullopt;
}

Found small_request(const Evidence& evidence, const Experiment& passes) {
  const std::uint64_t smallest = smallest_block(evidence.calls);
  // A block that is too small says more than this can.
  if (evidence.actual && std::ranges::any_of(*evidence.actual, [&](const Block& block) {
        return block.allocated && block.size < smallest;
      }))
    return std::nullopt;
  const Trace rounded = without_small_requests(evidence.calls);
  const auto small =
      std::ranges::mismatch(evidence.calls.steps, rounded.steps, {}, &Step::size, &Step::size).in1;
  if (small == evidence.calls.steps.end() || !passes(rounded, {})) return std::nullopt;
  return small_request_cause(
      fmt::format("The same calls work if they ask for {} bytes in place of {}, and both "
                  "must get the same block.",
                  smallest, small->size));
}

Found refused_sbrk(const Evidence& evidence, const Experiment& passes) {
  if (evidence.limited && evidence.seen.spill > 0) return kRefusedSbrk;
  const bool has_limit = std::ranges::count(evidence.calls.steps, Op::kLimit, &Step::op) > 0;
  if (!has_limit || !passes(without(evidence.calls, Op::kLimit), {})) return std::nullopt;
  return kRefusedSbrk;
}

// A call that should have changed nothing may leave damage that only a later call brings out.
Found earlier_call(const Evidence& evidence, const Experiment& passes) {
  const Trace& calls = evidence.calls;
  for (std::size_t i = calls.steps.size() - 1; i-- > 0;) {
    const Step& step = calls.steps[i];
    if (!evidence.refused_calls.contains(i) || !passes(without_steps(calls, i, i + 1), {}))
      continue;
    const std::string sentence = fmt::format(
        "`{}` fails, as it should, and so must change nothing. Yet without it, the calls after it "
        "go right.",
        format_step(calls, step));
    Cause cause = failed_call_cause(step.op, sentence);
    cause.earlier_call = i;
    return cause;
  }
  return std::nullopt;
}

Found large_arena(const Evidence& evidence, const Experiment& passes) {
  const int finer = evidence.calls.init().min_size >= 8 ? -8 : 0;
  if (evidence.calls.init().initial_size < 31 ||
      !passes(resized(evidence.calls, -8, finer, -8), {}))
    return std::nullopt;
  return Cause{"large-arena", "An arena of 2 GiB does not work",
               "The same calls work on a smaller scale. 2^31 does not fit in an int, and an arena "
               "that large takes several calls of virtual_sbrk."};
}

Found narrow_counter(const Evidence& evidence, const Experiment& passes) {
  const int order = evidence.calls.init().initial_size;
  if (order < 15 || order > 24 || evidence.calls.steps.size() > 5) return std::nullopt;
  // Half the arena says the most. But the allocator may be too slow in that for an experiment, so
  // the other is small, and has few enough blocks for a count of 8 bits.
  const int depth = order - evidence.calls.init().min_size;
  for (const int fewer : {1, std::max(order - 14, depth - 7)}) {
    if (!passes(resized(evidence.calls, -fewer, 0, 0), {}) ||
        !passes(resized(evidence.calls, -fewer, 0, -fewer), {}))
      continue;
    return Cause{"narrow-counter", "It works in a small arena, but not in a large one",
                 fmt::format("The same calls work in an arena of 2^{} bytes but not of 2^{}. Look "
                             "for a size, an offset or a count that has outgrown its type.",
                             order - fewer, order)};
  }
  return std::nullopt;
}

}  // namespace buddylab::diagnoses
