#include <fmt/core.h>
#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "tools/engines/traces/explain/diagnoses.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/explain/overwrite.h"
#include "tools/grader/findings/cause.h"

namespace buddylab::diagnoses {

using Kind = Fault::Kind;

Found wrong_contents(const Evidence& evidence, const Experiment& passes) {
  const auto lost = [](std::string hint) { return cause("realloc-contents", std::move(hint)); };
  const bool is_realloc = evidence.failing_call().op == Op::kRealloc;
  if (!evidence.overwrite) {
    if (is_realloc && (evidence.kind == Kind::kNotCopied || evidence.kind == Kind::kDamaged)) {
      return lost(
          "realloc must keep the contents of the block, cut to the new size, and change no other "
          "block.");
    }
    if (evidence.kind == Kind::kDamaged) return cause("bookkeeping-in-block");
    if (!passes(evidence.calls, {.leave_blocks_alone = true})) return std::nullopt;
    return cause("bookkeeping-in-block:read");
  }
  switch (evidence.overwrite->kind) {
    case Overwrite::Kind::kStrayWrite:
      return cause("bookkeeping-in-block");
    case Overwrite::Kind::kCopyTooLong:
      return cause("realloc-contents:too-much");
    case Overwrite::Kind::kSourceOverwritten:
      return lost(
          "Other bytes arrived. The right ones were written over, where they lay, before they were "
          "copied into the new block.");
    case Overwrite::Kind::kWrongSource:
      return lost("That byte was copied, but not from its place in the old block.");
    case Overwrite::Kind::kNotCopied:
      break;
  }
  return lost(
      "The block moved, and that byte was never copied. All of the smaller of the old and the new "
      "size must be.");
}

Found live_block_handed_out(const Evidence& evidence, const Experiment& /*passes*/) {
  if (!evidence.overlapped) return std::nullopt;
  if (evidence.actual == evidence.expected && evidence.kind != Kind::kAccepted) return std::nullopt;
  return cause("live-block-handed-out",
               fmt::format("{} returned bytes of {}, which is still live.",
                           function_name(evidence.failing_call().op), *evidence.overlapped));
}

Found block_past_break(const Evidence& evidence, const Experiment& /*passes*/) {
  const Observation& seen = evidence.seen;
  const bool is_near =
      seen.returned == kNullAddress ||
      (seen.returned >= 0 && static_cast<std::uint64_t>(seen.returned) <= seen.heap_size);
  if (evidence.kind != Kind::kOutsideHeap || !(is_near || evidence.actual == evidence.expected))
    return std::nullopt;
  // A heap that could not hold the arena is too short. Otherwise the pointer may be what is wrong.
  const bool is_short = seen.heap_size < std::uint64_t{1} << std::min<unsigned>(
                                             evidence.calls.init().initial_size, 63);
  return is_near || is_short ? Found(cause("block-past-break")) : std::nullopt;
}

Found info_format(const Evidence& evidence, const Experiment& passes) {
  if (evidence.kind != Kind::kWrongInfo) return std::nullopt;
  const auto format = [](std::string sentence) {
    return cause("info-format", std::move(sentence));
  };
  if (evidence.actual == evidence.expected)
    return format("The blocks are right, but the white space of virtual_info is not.");
  if (evidence.actual && evidence.actual->empty() && evidence.failing_call().op == Op::kInit) {
    const Step& init = evidence.failing_call();
    const int excess_depth = init.initial_size - init.min_size - 2;
    if (excess_depth > 0 && passes(resized(evidence.calls, -excess_depth, 0, 0), {}))
      return std::nullopt;
    return cause("no-arena");
  }
  if (evidence.actual) return std::nullopt;
  // A line such as "free -8" is in the right form, and more likely shows a damaged heap.
  if (evidence.printed.find(" -") != std::string::npos) return std::nullopt;
  return format(fmt::format(
      "virtual_info must print one line for each block, \"{}\" or \"{}\", and nothing else.",
      evidence.rules.info.line(true, "N"), evidence.rules.info.line(false, "N")));
}

namespace {

// For a realloc that the rules leave to choose a place.
Found realloc_choice(const Evidence& evidence) {
  if (evidence.kind == Kind::kRefused)
    return cause("realloc-refuses",
                 evidence.expected == evidence.before
                     ? "The block is large enough already."
                     : "A malloc of this size would succeed, so realloc must too.");
  if (evidence.kind == Kind::kOutOfOrder && evidence.expected == evidence.before &&
      evidence.conventions().realloc == Conventions::Realloc::kInPlace)
    return cause("realloc-moves");
  if (evidence.kind == Kind::kAccepted) return cause("realloc-accepts");
  if (!evidence.actual || evidence.actual == evidence.expected) return std::nullopt;
  return cause("realloc-placement");
}

}  // namespace

Found realloc_placement(const Evidence& evidence, const Experiment& passes) {
  if (evidence.failing_call().op != Op::kRealloc || !evidence.target) return std::nullopt;
  const bool failed = evidence.seen.returned == kNullAddress;
  if (evidence.kind == Kind::kStopped && !evidence.no_room) return std::nullopt;
  if (failed && evidence.kind != Kind::kRefused) {
    return failed_call_cause(
        Op::kRealloc,
        "This realloc has no room. It must return NULL, and leave the heap and all contents "
        "exactly as they were.");
  }
  if (!passes(without_realloc(evidence.calls, evidence.calls.steps.size() - 1), {}))
    return std::nullopt;
  if (evidence.conventions().realloc != Conventions::Realloc::kAsIfFreed)
    return realloc_choice(evidence);
  const std::vector<Block> moved = allocated_only_in(evidence.expected, evidence.before);
  if (evidence.seen.returned == evidence.seen.passed && moved.size() == 1 &&
      moved[0].offset != evidence.target->offset) {
    return cause("realloc-stays",
                 fmt::format("The block stayed at offset {}, but realloc places it where malloc "
                             "would if it had been freed first: at offset {}.",
                             evidence.target->offset, moved[0].offset));
  }
  const std::vector<Block> placed =
      evidence.actual ? allocated_only_in(*evidence.actual, evidence.before) : std::vector<Block>();
  const bool in_old_hole =
      placed.size() == 1 && std::ranges::any_of(evidence.before, [&](const Block& hole) {
        return !hole.allocated && hole.offset == placed[0].offset && hole.size >= placed[0].size;
      });
  const bool needs_own_space = std::ranges::none_of(evidence.before, [&](const Block& hole) {
    return !hole.allocated && hole.size >= (moved.empty() ? evidence.target->size : moved[0].size);
  });
  if (failed && needs_own_space) {
    return cause("realloc-frees-late");
  }
  if (failed) return cause("realloc-refuses");
  if (in_old_hole && placed != moved) {
    return cause("realloc-frees-late:placed");
  }
  if (evidence.kind == Kind::kAccepted) {
    return cause("realloc-accepts",
                 "After a free of this block, a malloc of this size fails, so realloc must too.");
  }
  if (!evidence.actual || evidence.actual == evidence.expected) return std::nullopt;
  return cause("realloc-placement:as-if-freed");
}

Found wrong_result(const Evidence& evidence, const Experiment& /*passes*/) {
  if (evidence.kind == Kind::kWrongInfo || evidence.kind == Kind::kStopped ||
      evidence.actual != evidence.expected)
    return std::nullopt;
  if (evidence.failing_call().op == Op::kFree && evidence.kind == Kind::kRefused) {
    return cause("free-result");
  }
  if (evidence.kind != Kind::kOverlap && evidence.kind != Kind::kOutOfOrder &&
      evidence.kind != Kind::kOutsideHeap)
    return std::nullopt;
  return cause("wrong-address");
}

Found plain_facts(const Evidence& evidence, const Experiment& /*passes*/) {
  const Op op = evidence.failing_call().op;
  if (!evidence.actual || evidence.actual->empty() || evidence.expected.empty())
    return std::nullopt;
  const auto total = [](const std::vector<Block>& blocks) {
    return blocks.back().offset + blocks.back().size;
  };
  if (op == Op::kMalloc && evidence.kind == Kind::kRefused) {
    return cause_about(
        "malloc-refuses", "malloc",
        "malloc may return NULL only if no free block is large enough, and here one is.");
  }
  if (op == Op::kFree && evidence.target && evidence.actual == evidence.before) {
    return cause("free-leaves-block");
  }
  if (total(*evidence.actual) != total(evidence.expected)) {
    return cause("arena-total",
                 fmt::format("After this {}, the blocks that virtual_info shows have {} bytes in "
                             "all, and the arena has {}.",
                             function_name(op), total(*evidence.actual), total(evidence.expected)));
  }
  return std::nullopt;
}

}  // namespace buddylab::diagnoses
