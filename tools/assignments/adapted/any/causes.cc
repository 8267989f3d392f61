#include "tools/assignments/adapted/any/causes.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/diagnoses.h"
#include "tools/grader/explain/evidence.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

using diagnoses::Found;
using Kind = Fault::Kind;

// The calls, with `change` made to each size that is not 0. Returns nullopt if that changes none.
template <class Change>
std::optional<Trace> with_sizes(Trace calls, Change change) {
  bool has_changed = false;
  for (Step& step : calls.steps) {
    const std::uint64_t size = step.size == 0 ? 0 : change(step.size);
    has_changed |= std::exchange(step.size, size) != size;
  }
  return has_changed ? std::optional(calls) : std::nullopt;
}

Found unusual_conditions(const Evidence& evidence, const Experiment& passes) {
  const Conditions& conditions = evidence.conditions;
  const bool is_unusual = conditions.fill == Fill::kJunk || conditions.plays_twice ||
                          conditions.calls_own_check || conditions.measures_spill;
  if (!is_unusual || !passes(evidence.calls, {})) return std::nullopt;
  if (conditions.fill == Fill::kJunk)
    return Cause{
        "uninitialised", "The heap's bytes are taken to be zero",
        "These calls work on a heap of zeros, but not on one that holds other bytes, as it may."};
  if (conditions.plays_twice) return kInitKeepsState;
  if (conditions.calls_own_check)
    return Cause{"own-check", "The allocator's own check rejects a heap that works",
                 "These calls give the right results. So either the check is wrong, or it has "
                 "found damage that has done no harm yet."};
  if (evidence.kind != Kind::kOutsideHeap) return std::nullopt;
  return Cause{"outside-heap", "Bytes outside the heap are written",
               "Headers, footers and end markers must lie inside the heap too."};
}

Found edge_call(const Evidence& evidence, const Experiment& passes) {
  const std::vector<Step>& steps = evidence.calls.steps;
  // The damage may show only later, so the call is known by what happens without it.
  for (std::size_t i = steps.size(); i-- > 1;) {
    const Step& step = steps[i];
    const bool is_huge = step.size > 1 << 30;
    if (step.pointer != kNull && !is_huge && (step.size > 0 || step.op == Op::kFree)) continue;
    const bool has_plain_form = step.op == Op::kRealloc && !is_huge;
    if (!passes(has_plain_form ? without_realloc(evidence.calls, i)
                               : without_steps(evidence.calls, i, i + 1),
                {}))
      continue;
    Cause cause{"malloc-zero", "A request for 0 bytes is mishandled",
                "It must do no harm, and free must take whatever it returns."};
    if (is_huge) {
      cause = {"size-overflow", "A request that is too large is not refused cleanly",
               "It must return NULL and change nothing."};
    } else if (step.op == Op::kFree) {
      cause = {"free-null", "free does not accept NULL", "free of NULL must do nothing."};
    } else if (step.pointer == kNull) {
      cause = {"realloc-null", "realloc of NULL is not malloc",
               "realloc of NULL must do just what malloc does."};
    } else if (step.op == Op::kRealloc) {
      cause = {"realloc-zero", "realloc to size 0 is not free",
               "realloc to size 0 must do just what free does."};
    }
    if (i + 1 < steps.size()) cause.earlier_call = i;
    return cause;
  }
  return std::nullopt;
}

Found small_heap(const Evidence& evidence, const Experiment& passes) {
  Trace roomy = evidence.calls;
  roomy.steps[0].initial_size = kLargestArena;
  if (!passes(roomy, {})) return std::nullopt;
  return Cause{"out-of-memory", "Running out of memory is mishandled",
               "The same calls work in a larger heap. A request for which there is no room must "
               "return NULL and change nothing."};
}

// A realloc is to blame if the calls go right with a free and a malloc in its place.
Found faulty_realloc(const Evidence& evidence, const Experiment& passes) {
  const std::vector<Step>& steps = evidence.calls.steps;
  if (evidence.kind == Kind::kNotCopied) return diagnoses::wrong_contents(evidence, passes);
  for (std::size_t i = steps.size(), tried = 0; i-- > 1 && tried < 4;) {
    const auto maker = std::ranges::find(steps, steps[i].pointer, &Step::result);
    if (steps[i].op != Op::kRealloc || maker == steps.end()) continue;
    ++tried;
    if (!passes(without_realloc(evidence.calls, i), {})) continue;
    const bool grows = steps[i].size > maker->size;
    Cause cause{grows ? "realloc-grows" : "realloc-shrinks",
                fmt::format("realloc goes wrong when a block {}",
                            grows ? "grows" : "shrinks or keeps its size"),
                fmt::format("The same calls work with a free and a malloc in place of `{}`, whose "
                            "block had {} bytes.",
                            format_step(evidence.calls, steps[i]), maker->size)};
    if (i + 1 < steps.size()) cause.earlier_call = i;
    return cause;
  }
  return std::nullopt;
}

Found wrong_address(const Evidence& evidence, const Experiment& /*passes*/) {
  if (evidence.kind == Kind::kMisaligned)
    return Cause{"misaligned", "A block is not aligned",
                 "Every address that is returned must be aligned, so the first block, each header "
                 "and each size have to keep to that."};
  if (evidence.kind == Kind::kRefused && evidence.failing_call().op == Op::kInit)
    return Cause{"init-fails", "init reports failure",
                 "The heap is large enough, so it must report success."};
  if (evidence.kind == Kind::kRefused && evidence.seen.refused != 0)
    return Cause{"heap-exhausted", "The heap grows until it runs out",
                 "The live blocks would fit many times over, so either freed memory is not being "
                 "reused, or far too much is asked for."};
  return std::nullopt;
}

Found awkward_size(const Evidence& evidence, const Experiment& passes) {
  if (passes(with_sizes(evidence.calls, [](std::uint64_t size) { return (size + 7) / 8 * 8; }), {}))
    return Cause{"unrounded-size", "A size that is no multiple of 8 is mishandled",
                 "The same calls work if each size is rounded up to a multiple of 8."};
  if (passes(with_sizes(evidence.calls,
                        [](std::uint64_t size) { return std::max<std::uint64_t>(size, 32); }),
             {}) &&
      evidence.calls.steps.size() <= 6)
    return small_request_cause(
        "The same calls work if each asks for at least 32 bytes. A block must be large enough for "
        "what it has to hold once it is free.");
  return std::nullopt;
}

Found wrong_block(const Evidence& evidence, const Experiment& passes) {
  const std::string_view name = function_name(evidence.failing_call().op);
  if (evidence.overlapped)
    return Cause{
        "live-block-handed-out", "A live block is handed out again",
        fmt::format("{} returned bytes of {}, which is still live.", name, *evidence.overlapped)};
  if (evidence.kind == Kind::kOutsideHeap)
    return Cause{
        "block-past-break", "A block is not inside the heap",
        "Every byte of a live block must lie between the start of the heap and its present end."};
  const Trace& calls = evidence.calls;
  if (evidence.kind == Kind::kRefused &&
      std::ranges::count(calls.steps, Op::kFree, &Step::op) > 0 &&
      passes(without_steps(calls, 1, calls.steps.size() - 1), {}))
    return Cause{"freed-space-lost", "Freed space does not serve a later request",
                 "The same request succeeds in a fresh heap. It fits here only if freed blocks are "
                 "used again, and merged."};
  if (evidence.kind == Kind::kRefused)
    return Cause{"malloc-refuses", fmt::format("{} fails although there is room", name),
                 "NULL is right only if the request cannot be met."};
  return diagnoses::wrong_contents(evidence, passes);
}

}  // namespace

std::optional<Cause> diagnose_any_placement(const Evidence& evidence, const Experiment& passes) {
  for (const Diagnosis family :
       {unusual_conditions, edge_call, small_heap, faulty_realloc, wrong_address, awkward_size,
        wrong_block, diagnoses::runaway_recursion}) {
    if (Found cause = family(evidence, passes)) return cause;
  }
  return std::nullopt;
}

}  // namespace buddylab
