#include "tools/assignments/buddy/causes.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {
namespace {

using Blocks = std::vector<Block>;

std::optional<Cause> diagnose_split(const Evidence& evidence) {
  const Blocks wanted = allocated_only_in(evidence.expected, evidence.before);
  const Blocks got = allocated_only_in(*evidence.actual, evidence.before);
  if (wanted.size() != 1 || got.size() != 1 ||
      !allocated_only_in(evidence.before, *evidence.actual).empty())
    return std::nullopt;
  if (got[0].size != wanted[0].size) {
    return cause(
        "wrong-block-size",
        fmt::format("A request for {} takes the smallest power of two that holds it and is at "
                    "least 2^min_size. That is {}, not {}.",
                    evidence.failing_call().size, wanted[0].size, got[0].size));
  }
  const Block* const right = block_around(evidence.before, wanted[0].offset);
  const Block* const taken = block_around(evidence.before, got[0].offset);
  if (taken == nullptr || taken->allocated || got == wanted) return std::nullopt;
  if (taken == right) {
    return cause("keeps-upper-half");
  }
  if (taken->size == right->size) {
    return cause("not-lowest-address",
                 fmt::format("Of the free {}-byte blocks, malloc must take the one at the lowest "
                             "address: offset {}, not {}.",
                             right->size, right->offset, taken->offset));
  }
  if (taken->size < right->size) return std::nullopt;
  return cause(
      "not-smallest-block",
      fmt::format("malloc split the {}-byte block at offset {}, although a free {}-byte block at "
                  "offset {} fits. "
                  "The smallest block that fits comes first; the lowest address only breaks ties.",
                  taken->size, taken->offset, right->size, right->offset));
}

std::optional<Cause> diagnose_merge(const Evidence& evidence) {
  const Block* const merged = block_around(*evidence.actual, evidence.target->offset);
  const Block* const proper = block_around(evidence.expected, evidence.target->offset);
  if (merged == nullptr || merged->allocated || !std::has_single_bit(merged->size) ||
      !allocated_only_in(*evidence.actual, evidence.expected).empty()) {
    return std::nullopt;
  }
  const bool aligned = merged->offset % merged->size == 0;
  if (!allocated_only_in(evidence.expected, *evidence.actual).empty()) {
    if (!aligned || merged->size <= proper->size) return std::nullopt;
    return cause("buddy-not-free",
                 fmt::format("The {}-byte block was merged with its buddy, but a buddy merges "
                             "only when all of it is free, in one piece.",
                             proper->size));
  }
  // Sizes that no longer add up to the arena would shift every offset.
  if (evidence.actual->back().offset + evidence.actual->back().size !=
      evidence.expected.back().offset + evidence.expected.back().size) {
    return std::nullopt;
  }
  if (!aligned) {
    const std::uint64_t half = merged->size / 2;
    return cause(
        "merges-neighbours",
        fmt::format(
            "These two {}-byte blocks, at offsets {} and {}, are neighbours, but not buddies. "
            "Only the two halves of one block merge.",
            half, merged->offset, merged->offset + half));
  }
  if (std::ranges::count(*evidence.actual,
                         Block{merged->offset ^ merged->size, merged->size, false}) == 0)
    return std::nullopt;
  return cause(
      "merging-stops-early",
      fmt::format(
          "The two free {}-byte blocks at offset {} are buddies, and were left apart. Merging goes "
          "on for as long as the buddy is whole and free.",
          merged->size, merged->offset & ~merged->size));
}

}  // namespace

std::optional<Cause> diagnose_buddy_geometry(const Evidence& evidence, const Experiment& passes) {
  const int order = evidence.calls.init().initial_size;
  const int min_size = evidence.calls.init().min_size;
  if (min_size == 0 && passes(resized(evidence.calls, 1, 1, 1), {}) &&
      passes(resized(evidence.calls, 4, 4, 4), {})) {
    return cause("min-size-zero");
  }
  if (order == min_size && (min_size < 2 || passes(resized(evidence.calls, 0, -2, 0), {})) &&
      passes(resized(evidence.calls, 1, 0, 0), {}) &&
      passes(resized(evidence.calls, 2, 0, 2), {})) {
    return cause("one-block-arena");
  }
  return std::nullopt;
}

std::optional<Cause> diagnose_buddy(const Evidence& evidence, const Experiment& passes) {
  const Step& step = evidence.failing_call();
  if (step.op == Op::kMalloc && evidence.kind == Fault::Kind::kRefused &&
      std::has_single_bit(step.size) && step.size > 2) {
    Trace smaller = evidence.calls;
    --smaller.steps.back().size;
    if (passes(smaller, {})) {
      return cause("wrong-block-size",
                   fmt::format("A request for {0} fits a block of exactly {0} bytes.", step.size));
    }
  }
  if (!evidence.actual || evidence.actual == evidence.expected) return std::nullopt;
  std::optional<Cause> found;
  if (step.op == Op::kMalloc) found = diagnose_split(evidence);
  if (step.op == Op::kFree && evidence.target) found = diagnose_merge(evidence);
  const auto odd = std::ranges::find_if_not(
      *evidence.actual, [](const Block& block) { return std::has_single_bit(block.size); });
  if (found || odd == evidence.actual->end()) return found;
  return cause("not-power-of-two",
               fmt::format("virtual_info shows a block of {} bytes. Every block is a half of a "
                           "half of the arena, so its size is a power of two.",
                           odd->size));
}

}  // namespace buddylab
