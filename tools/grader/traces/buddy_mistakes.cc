#include "tools/grader/traces/buddy_mistakes.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "tools/grader/traces/edit.h"

namespace buddylab {
namespace {

using Blocks = std::vector<Block>;

std::optional<Cause> diagnose_split(const Evidence& e) {
  const Blocks wanted = allocated_only_in(e.expected, e.before);
  const Blocks got = allocated_only_in(*e.actual, e.before);
  if (wanted.size() != 1 || got.size() != 1 || !allocated_only_in(e.before, *e.actual).empty())
    return std::nullopt;
  if (got[0].size != wanted[0].size) {
    return Cause{
        "wrong-block-size",
        fmt::format("A request for {} takes the smallest power of two that holds it and is at "
                    "least 2^min_size. That is {}, not {}.",
                    e.culprit().size, wanted[0].size, got[0].size)};
  }
  const Block* const right = block_around(e.before, wanted[0].offset);
  const Block* const taken = block_around(e.before, got[0].offset);
  if (taken == nullptr || taken->allocated || got == wanted) return std::nullopt;
  if (taken == right) {
    return Cause{"keeps-upper-half",
                 "When a block is halved, the request goes into the lower half."};
  }
  if (taken->size == right->size) {
    return Cause{"not-lowest-address",
                 fmt::format("Of the free {}-byte blocks, malloc must take the one at the lowest "
                             "address: offset {}, not {}.",
                             right->size, right->offset, taken->offset)};
  }
  if (taken->size < right->size) return std::nullopt;
  return Cause{
      "not-smallest-block",
      fmt::format("malloc split the {}-byte block at offset {}, although a free {}-byte block at "
                  "offset {} fits. "
                  "The smallest block that fits comes first; the lowest address only breaks ties.",
                  taken->size, taken->offset, right->size, right->offset)};
}

std::optional<Cause> diagnose_merge(const Evidence& e) {
  const Block* const merged = block_around(*e.actual, e.target->offset);
  const Block* const proper = block_around(e.expected, e.target->offset);
  if (merged == nullptr || merged->allocated || !std::has_single_bit(merged->size) ||
      !allocated_only_in(*e.actual, e.expected).empty()) {
    return std::nullopt;
  }
  const bool aligned = merged->offset % merged->size == 0;
  if (!allocated_only_in(e.expected, *e.actual).empty()) {
    if (!aligned || merged->size <= proper->size) return std::nullopt;
    return Cause{"buddy-not-free",
                 fmt::format("The {}-byte block was merged with its buddy, but a buddy merges "
                             "only when all of it is free, in one piece.",
                             proper->size)};
  }
  // Sizes that no longer add up to the arena would shift every offset.
  if (e.actual->back().offset + e.actual->back().size !=
      e.expected.back().offset + e.expected.back().size) {
    return std::nullopt;
  }
  if (!aligned) {
    const std::uint64_t half = merged->size / 2;
    return Cause{
        "merges-neighbours",
        fmt::format(
            "These two {}-byte blocks, at offsets {} and {}, are neighbours, but not buddies. "
            "Only the two halves of one block merge.",
            half, merged->offset, merged->offset + half)};
  }
  if (std::ranges::count(*e.actual, Block{merged->offset ^ merged->size, merged->size, false}) == 0)
    return std::nullopt;
  return Cause{
      "merging-stops-early",
      fmt::format(
          "The two free {}-byte blocks at offset {} are buddies, and were left apart. Merging goes "
          "on for as long as the buddy is whole and free.",
          merged->size, merged->offset & ~merged->size)};
}

}  // namespace

std::optional<Cause> diagnose_buddy_geometry(const Evidence& e, const Experiment& passes) {
  const int order = e.calls.init().initial_size;
  const int min_size = e.calls.init().min_size;
  if (min_size == 0 && passes(resized(e.calls, 1, 1, 1), {}) &&
      passes(resized(e.calls, 4, 4, 4), {})) {
    return Cause{"min-size-zero",
                 "The same calls work with every size doubled, so the trouble is "
                 "min_size 0. One byte is then a valid block, of order 0."};
  }
  if (order == min_size && passes(resized(e.calls, 0, -2, 0), {}) &&
      passes(resized(e.calls, 2, 0, 2), {})) {
    return Cause{"one-block-arena",
                 "The same calls work in an arena that can be split. When "
                 "initial_size equals min_size, the arena is still one usable block."};
  }
  return std::nullopt;
}

std::optional<Cause> diagnose_buddy(const Evidence& evidence, const Experiment& passes) {
  const Step& step = evidence.culprit();
  if (step.op == Op::kMalloc && evidence.kind == Fault::Kind::kRefused &&
      std::has_single_bit(step.size) && step.size > 2) {
    Trace smaller = evidence.calls;
    --smaller.steps.back().size;
    if (passes(smaller, {})) {
      return Cause{"wrong-block-size",
                   fmt::format("A request for {0} fits a block of exactly {0} bytes.", step.size)};
    }
  }
  if (!evidence.actual || evidence.actual == evidence.expected) return std::nullopt;
  if (evidence.culprit().op == Op::kMalloc) return diagnose_split(evidence);
  if (evidence.culprit().op == Op::kFree && evidence.target) return diagnose_merge(evidence);
  return std::nullopt;
}

}  // namespace buddylab
