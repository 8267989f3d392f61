#include "tools/engines/traces/any/causes.h"

#include <fmt/core.h>
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/findings/cause.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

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

Found small_heap(const Evidence& evidence, const Experiment& passes) {
  Trace roomy = evidence.calls;
  roomy.steps[0].initial_size = kLargestArena;
  if (!passes(roomy, {})) return std::nullopt;
  return cause("out-of-memory");
}

Found awkward_size(const Evidence& evidence, const Experiment& passes) {
  if (passes(with_sizes(evidence.calls, [](std::uint64_t size) { return (size + 7) / 8 * 8; }), {}))
    return cause("unrounded-size");
  // Larger sizes also move the blocks, which can hide some other mistake. So several are tried.
  const auto passes_from = [&](std::uint64_t least) {
    return passes(with_sizes(evidence.calls,
                             [&](std::uint64_t size) { return std::max(size, least); }),
                  {}) &&
           passes(with_sizes(evidence.calls, [&](std::uint64_t size) { return size + least; }), {});
  };
  if (evidence.calls.steps.size() <= 6 &&
      std::ranges::all_of(std::array{32, 200, 3000}, passes_from))
    return cause(
        "small-request",
        "The same calls work if each asks for at least 32 bytes. A block must be large enough for "
        "what it has to hold once it is free.");
  return std::nullopt;
}

// An odd size or a dirty heap also changes where blocks lie, and so can bring out a mistake that
// has nothing to do with it. If plain calls go wrong in the same way, the two are one finding.
template <Diagnosis kCircumstance>
Found unless_plain_calls_fail(const Evidence& evidence, const Experiment& passes) {
  Found found = kCircumstance(evidence, passes);
  if (found)
    found->follows_from = {
        diagnoses::wrong_block(evidence, passes).value_or(symptom_of(evidence)).id};
  return found;
}

}  // namespace

namespace diagnoses {

Found unusual_conditions(const Evidence& evidence, const Experiment& passes) {
  const Conditions& conditions = evidence.conditions;
  const bool is_unusual = conditions.fill == Fill::kJunk || conditions.plays_twice ||
                          conditions.calls_own_check || conditions.measures_spill;
  if (!is_unusual || !passes(evidence.calls, {})) return std::nullopt;
  if (conditions.fill == Fill::kJunk) return cause("uninitialised:dirty");
  if (conditions.plays_twice) return cause("init-keeps-state");
  if (conditions.calls_own_check) return cause("own-check");
  if (evidence.kind != Kind::kOutsideHeap) return std::nullopt;
  return cause("outside-heap:written");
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
    Cause found =
        is_huge                 ? cause("size-overflow:not-refused")
        : step.op == Op::kFree  ? cause("free-null:not-accepted")
        : step.pointer == kNull ? cause("realloc-null")
        : step.op == Op::kRealloc
            ? cause("realloc-zero", "realloc to size 0 must do just what free does.")
            : cause("malloc-zero", "It must do no harm, and free must take whatever it returns.");
    if (i + 1 < steps.size()) found.earlier_call = i;
    return found;
  }
  return std::nullopt;
}

// A realloc is to blame if the calls go right with a free and a malloc in its place.
Found faulty_realloc(const Evidence& evidence, const Experiment& passes) {
  const std::vector<Step>& steps = evidence.calls.steps;
  if (evidence.kind == Kind::kNotCopied) return wrong_contents(evidence, passes);
  for (std::size_t i = steps.size(), tried = 0; i-- > 1 && tried < 4;) {
    const auto maker = std::ranges::find(steps, steps[i].pointer, &Step::result);
    if (steps[i].op != Op::kRealloc || maker == steps.end()) continue;
    ++tried;
    if (!passes(without_realloc(evidence.calls, i), {})) continue;
    const bool grows = steps[i].size > maker->size;
    Cause found =
        cause(grows ? CauseKey("realloc-grows") : CauseKey("realloc-shrinks"),
              fmt::format("The same calls work with a free and a malloc in place of `{}`, whose "
                          "block had {} bytes.",
                          format_step(evidence.calls, steps[i]), maker->size));
    if (i + 1 < steps.size()) found.earlier_call = i;
    return found;
  }
  return std::nullopt;
}

Found wrong_address(const Evidence& evidence, const Experiment& /*passes*/) {
  if (evidence.kind == Kind::kMisaligned) return cause("misaligned");
  if (evidence.kind == Kind::kRefused && evidence.failing_call().op == Op::kInit)
    return cause("init-fails");
  if (evidence.kind == Kind::kRefused && evidence.seen.refused != 0) return cause("heap-exhausted");
  return std::nullopt;
}

Found wrong_block(const Evidence& evidence, const Experiment& passes) {
  const std::string name = function_name(evidence.failing_call().op);
  if (evidence.overlapped)
    return cause(
        "live-block-handed-out",
        fmt::format("{} returned bytes of {}, which is still live.", name, *evidence.overlapped));
  if (evidence.kind == Kind::kOutsideHeap) return cause("block-past-break:outside");
  const Trace& calls = evidence.calls;
  if (evidence.kind == Kind::kRefused &&
      std::ranges::count(calls.steps, Op::kFree, &Step::op) > 0 &&
      passes(without_steps(calls, 1, calls.steps.size() - 1), {}))
    return cause("freed-space-lost");
  if (evidence.kind == Kind::kRefused) return cause_about("malloc-refuses", name);
  return wrong_contents(evidence, passes);
}

}  // namespace diagnoses

std::vector<Diagnosis> any_placement_diagnoses() {
  using namespace diagnoses;
  return {unless_plain_calls_fail<unusual_conditions>,
          edge_call,
          small_heap,
          faulty_realloc,
          wrong_address,
          unless_plain_calls_fail<awkward_size>,
          wrong_block,
          runaway_recursion};
}

}  // namespace buddylab
