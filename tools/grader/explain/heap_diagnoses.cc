#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/diagnoses.h"
#include "tools/grader/explain/evidence.h"
#include "tools/grader/explain/overwrite.h"

namespace buddylab::diagnoses {

using Kind = Fault::Kind;

Found wrong_contents(const Evidence& evidence, const Experiment& passes) {
  Cause bookkeeping{"bookkeeping-in-block", "The allocator writes into a live block",
                    "Every byte of a live block is the caller's, so the allocator may keep "
                    "nothing there, and change nothing."};
  const auto lost = [](std::string sentence) {
    return Cause{"realloc-contents", "realloc does not carry the contents over",
                 std::move(sentence)};
  };
  const bool is_realloc = evidence.failing_call().op == Op::kRealloc;
  if (!evidence.overwrite) {
    if (is_realloc && (evidence.kind == Kind::kNotCopied || evidence.kind == Kind::kDamaged)) {
      return lost(
          "realloc must keep the contents of the block, cut to the new size, and change no other "
          "block.");
    }
    if (evidence.kind == Kind::kDamaged) return bookkeeping;
    if (!passes(evidence.calls, {.leave_blocks_alone = true})) return std::nullopt;
    return Cause{bookkeeping.id, "The allocator relies on what a live block holds",
                 "The same calls work if nothing is written to the blocks, but every byte of a "
                 "live block is the caller's to write."};
  }
  switch (evidence.overwrite->kind) {
    case Overwrite::Kind::kStrayWrite:
      return bookkeeping;
    case Overwrite::Kind::kCopyTooLong:
      return Cause{"realloc-contents", "realloc copies too much",
                   "The copy runs past the end of the new block. Only the smaller of the old and "
                   "the new size may be moved."};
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
  return Cause{"live-block-handed-out", "A live block is handed out again",
               fmt::format("{} returned bytes of {}, which is still live.",
                           function_name(evidence.failing_call().op), *evidence.overlapped)};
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
  return is_near || is_short ? Found(kBlockPastBreak) : std::nullopt;
}

Found info_format(const Evidence& evidence, const Experiment& passes) {
  if (evidence.kind != Kind::kWrongInfo) return std::nullopt;
  const auto format = [](std::string sentence) {
    return Cause{"info-format", "virtual_info prints in the wrong form", std::move(sentence)};
  };
  if (evidence.actual == evidence.expected)
    return format("The blocks are right, but the white space of virtual_info is not.");
  if (evidence.actual && evidence.actual->empty() && evidence.failing_call().op == Op::kInit) {
    const Step& init = evidence.failing_call();
    const int excess_depth = init.initial_size - init.min_size - 2;
    if (excess_depth > 0 && passes(resized(evidence.calls, -excess_depth, 0, 0), {}))
      return std::nullopt;
    return Cause{"no-arena", "virtual_info shows no arena",
                 "After init, the arena is one free block, and virtual_info must show it."};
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
    return Cause{"realloc-refuses", "realloc fails although there is room",
                 evidence.expected == evidence.before
                     ? "The block is large enough already."
                     : "A malloc of this size would succeed, so realloc must too."};
  if (evidence.kind == Kind::kOutOfOrder && evidence.expected == evidence.before &&
      evidence.conventions().realloc == Conventions::Realloc::kInPlace)
    return Cause{"realloc-moves", "realloc moves a block that is large enough already",
                 "Such a block must stay where it is."};
  if (evidence.kind == Kind::kAccepted)
    return Cause{"realloc-accepts", "realloc succeeds although there is no room",
                 "This size does not fit, even once the old block has been freed."};
  if (!evidence.actual || evidence.actual == evidence.expected) return std::nullopt;
  return Cause{"realloc-placement", "realloc leaves the wrong blocks",
               "Wherever it puts the block, that must be large enough, the others must stay as "
               "they are, and what it leaves behind must be freed and merged."};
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
    return Cause{"realloc-stays", "realloc leaves a block where it is, when it should move",
                 fmt::format("The block stayed at offset {}, but realloc places it where malloc "
                             "would if it had been freed first: at offset {}.",
                             evidence.target->offset, moved[0].offset)};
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
    return Cause{"realloc-frees-late",
                 "realloc refuses a size that fits once the old block is free",
                 "This request fits once the old block has been freed and merged. realloc must "
                 "choose as if it had been."};
  }
  if (failed)
    return Cause{"realloc-refuses", "realloc fails although there is room",
                 "A free and then a malloc of this size succeed, so realloc must too."};
  if (in_old_hole && placed != moved) {
    return Cause{
        "realloc-frees-late", "realloc does not count the old block as free",
        "The new block was placed as if the old one were still live. realloc must choose as if it "
        "had been freed and merged first."};
  }
  if (evidence.kind == Kind::kAccepted) {
    return Cause{"realloc-accepts", "realloc succeeds although there is no room",
                 "After a free of this block, a malloc of this size fails, so realloc must too."};
  }
  if (!evidence.actual || evidence.actual == evidence.expected) return std::nullopt;
  return Cause{"realloc-placement", "realloc does not leave the heap that free and malloc would",
               "A free of this block and then a malloc of this size give the expected heap. "
               "realloc must give the same."};
}

Found wrong_result(const Evidence& evidence, const Experiment& /*passes*/) {
  if (evidence.kind == Kind::kWrongInfo || evidence.kind == Kind::kStopped ||
      evidence.actual != evidence.expected)
    return std::nullopt;
  if (evidence.failing_call().op == Op::kFree && evidence.kind == Kind::kRefused) {
    return Cause{"free-result", "free returns non-zero after it has succeeded",
                 "The block was freed correctly, but a free that succeeds must return 0."};
  }
  if (evidence.kind != Kind::kOverlap && evidence.kind != Kind::kOutOfOrder &&
      evidence.kind != Kind::kOutsideHeap)
    return std::nullopt;
  return Cause{"wrong-address", "The wrong address is returned for the right block",
               "virtual_info shows the right block, but a pointer that was returned is not its "
               "block's address."};
}

Found plain_facts(const Evidence& evidence, const Experiment& /*passes*/) {
  const Op op = evidence.failing_call().op;
  if (!evidence.actual || evidence.actual->empty() || evidence.expected.empty())
    return std::nullopt;
  const auto total = [](const std::vector<Block>& blocks) {
    return blocks.back().offset + blocks.back().size;
  };
  if (op == Op::kMalloc && evidence.kind == Kind::kRefused) {
    return Cause{"malloc-refuses", "malloc fails although there is room",
                 "malloc may return NULL only if no free block is large enough, and here one is."};
  }
  if (op == Op::kFree && evidence.target && evidence.actual == evidence.before) {
    return Cause{"free-leaves-block", "free does not free a live block",
                 "This pointer is the start of a live block, and the heap is the same after free "
                 "as before."};
  }
  if (total(*evidence.actual) != total(evidence.expected)) {
    return Cause{"arena-total", "The blocks do not add up to the arena",
                 fmt::format("After this {}, the blocks that virtual_info shows have {} bytes in "
                             "all, and the arena has {}.",
                             function_name(op), total(*evidence.actual), total(evidence.expected))};
  }
  return std::nullopt;
}

}  // namespace buddylab::diagnoses
