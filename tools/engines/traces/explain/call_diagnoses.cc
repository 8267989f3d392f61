#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/diagnoses.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/grader/findings/cause.h"

namespace buddylab::diagnoses {
namespace {

using Kind = Fault::Kind;

// The other mistakes that would explain why realloc takes a bad pointer.
std::vector<std::string> leads_realloc_astray(const Evidence& evidence, const Experiment& passes) {
  const Step& call = evidence.failing_call();
  std::vector<std::string> causes;
  if (call.size == 0 && passes(with_last_size(evidence.calls, 1), {})) causes = {"realloc-zero"};
  // It shares its lookup with free if free takes this pointer too, and it does refuse another.
  const auto passes_with_last = [&](const Step& other) {
    Trace calls = evidence.calls;
    calls.steps.back() = other;
    return passes(calls, {});
  };
  if (!passes_with_last({.op = Op::kFree, .pointer = call.pointer, .offset = call.offset}) &&
      passes_with_last({.op = Op::kRealloc, .pointer = kOutside, .size = 1}))
    causes.emplace_back(evidence.pointer == Pointer::kFreed ? "double-free" : "free-bad-pointer");
  return causes;
}

}  // namespace

Found does_nothing(const Evidence& evidence, const Experiment& /*passes*/) {
  if (!evidence.does_nothing || evidence.kind == Kind::kStopped) return std::nullopt;
  return cause_about("{}-does-nothing", function_name(evidence.failing_call().op));
}

Found runaway_recursion(const Evidence& evidence, const Experiment& /*passes*/) {
  if (!evidence.runaway_recursion) return std::nullopt;
  return cause("runaway-recursion");
}

Found bad_pointer(const Evidence& evidence, const Experiment& passes) {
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
  if (!is_free) {
    Cause found = cause(
        "realloc-bad-pointer",
        fmt::format("This pointer {}, so realloc must return NULL and change nothing.", what));
    found.follows_from = leads_realloc_astray(evidence, passes);
    return found;
  }
  const std::string sentence =
      fmt::format("This pointer {}, so free must return non-zero and change nothing.", what);
  if (pointer == Pointer::kFreed) return cause("double-free", sentence);
  if (pointer == Pointer::kNullPointer) return cause("free-null", sentence);
  return cause("free-bad-pointer", sentence);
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
    if (about_null) return cause("realloc-null");
    return cause("realloc-zero");
  }
  if (step.op == Op::kMalloc && step.size == 0) {
    if (evidence.conventions().size_zero != Conventions::SizeZero::kOnlyNull)
      return cause(
          "malloc-zero",
          evidence.conventions().size_zero == Conventions::SizeZero::kBlock
              ? "It must get a block like any other request."
              : "It must return NULL and allocate nothing, or get a block like any other request.");
    return cause("malloc-zero:accepted");
  }
  const unsigned order = evidence.calls.init().initial_size;
  const std::uint64_t too_large = (std::uint64_t{2} << std::min(order, 29U)) + 1;
  if ((!is_realloc && step.op != Op::kMalloc) || step.size <= (1U << 30) || order >= 29)
    return std::nullopt;
  // A realloc that is refused may have a fault of its own. If this one stops, and so does a malloc
  // of its size, then the experiment is made on that malloc.
  Trace request = evidence.calls;
  if (is_realloc && evidence.kind == Kind::kStopped) {
    const Trace alone = parse_trace(
        fmt::format("init {} {}\nmalloc {}", order, request.init().min_size, step.size), "");
    if (!passes(alone, {})) request = alone;
  }
  if (passes(with_last_size(request, too_large), {})) {
    return cause("size-overflow",
                 fmt::format("A request for {} is rightly refused, but one for {} is not. Rounded "
                             "up to a block's size, it does not fit in an int.",
                             too_large, step.size));
  }
  return std::nullopt;
}

Found small_request(const Evidence& evidence, const Experiment& passes) {
  const BuddyRules* const course = evidence.rules.buddies.get();
  const std::uint64_t smallest = course != nullptr ? course->middle_request(course->least_order())
                                                   : smallest_block(evidence.calls);
  // A block that is too small says more than this can.
  if (evidence.actual && std::ranges::any_of(*evidence.actual, [&](const Block& block) {
        return block.allocated && block.size < smallest;
      }))
    return std::nullopt;
  const Trace rounded = without_small_requests(evidence.calls, smallest,
                                               course != nullptr ? course->least_request : 1);
  const auto small =
      std::ranges::mismatch(evidence.calls.steps, rounded.steps, {}, &Step::size, &Step::size).in1;
  if (small == evidence.calls.steps.end() || !passes(rounded, {})) return std::nullopt;
  return cause("small-request",
               fmt::format("The same calls work if they ask for {} bytes in place of {}, and both "
                           "must get the same block.",
                           smallest, small->size));
}

Found refused_sbrk(const Evidence& evidence, const Experiment& passes) {
  if (evidence.limited && evidence.seen.spill > 0) return cause("refused-sbrk");
  const bool has_limit = std::ranges::count(evidence.calls.steps, Op::kLimit, &Step::op) > 0;
  if (!has_limit || !passes(without(evidence.calls, Op::kLimit), {})) return std::nullopt;
  return cause("refused-sbrk");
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
    Cause found = failed_call_cause(step.op, sentence);
    found.earlier_call = i;
    return found;
  }
  return std::nullopt;
}

Found large_arena(const Evidence& evidence, const Experiment& passes) {
  const int finer = evidence.calls.init().min_size >= 8 ? -8 : 0;
  if (evidence.calls.init().initial_size < 31 ||
      !passes(resized(evidence.calls, -8, finer, -8), {}))
    return std::nullopt;
  return cause("large-arena");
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
    return cause("narrow-counter",
                 fmt::format("The same calls work in an arena of 2^{} bytes but not of 2^{}. Look "
                             "for a size, an offset or a count that has outgrown its type.",
                             order - fewer, order));
  }
  return std::nullopt;
}

}  // namespace buddylab::diagnoses
