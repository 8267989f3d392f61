// The mistakes that any allocator behind the five functions can make. Each function here recognises
// one family of them, from the evidence, or by an experiment that takes the suspected trigger away.
#include "tools/grader/explain/causes.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/replay/ending.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/evidence.h"
#include "tools/grader/explain/overwrite.h"

namespace buddylab {
namespace {

using Kind = Fault::Kind;
using Found = std::optional<Cause>;

std::string_view function_name(Op op) {
  constexpr std::string_view kNames[] = {"init", "malloc", "free", "realloc", "limit", "info"};
  return kNames[static_cast<int>(op)];
}

Trace with_last_size(Trace calls, std::uint64_t size) {
  calls.steps.back().size = size;
  return calls;
}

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
    return Cause{"malloc-zero", "malloc does not refuse size 0",
                 "A request for 0 bytes must return NULL and allocate nothing."};
  }
  const unsigned order = evidence.calls.init().initial_size;
  const std::uint64_t too_large = (std::uint64_t{2} << std::min(order, 29U)) + 1;
  if ((is_realloc || step.op == Op::kMalloc) && step.size > (1U << 30) && order < 29 &&
      passes(with_last_size(evidence.calls, too_large), {})) {
    return Cause{"size-overflow", "A huge size overflows",
                 fmt::format("A request for {} is rightly refused, but one for {} is not. Rounded "
                             "up to a block's size, it does not fit in an int.",
                             too_large, step.size)};
  }
  return std::nullopt;
}

Found small_request(const Evidence& evidence, const Experiment& passes) {
  const std::uint64_t smallest = std::uint64_t{1}
                                 << std::min<unsigned>(evidence.calls.init().min_size, 31);
  // A block that is too small says more than this can.
  if (evidence.actual && std::ranges::any_of(*evidence.actual, [&](const Block& block) {
        return block.allocated && block.size < smallest;
      }))
    return std::nullopt;
  Trace rounded = evidence.calls;
  std::uint64_t example = 0;
  for (Step& step : rounded.steps) {
    if (step.op != Op::kLimit && step.size > 0 && step.size < smallest)
      example = std::exchange(step.size, smallest);
  }
  if (example == 0 || !passes(rounded, {})) return std::nullopt;
  return Cause{"small-request", "A very small request is mishandled",
               fmt::format("The same calls work if they ask for {} bytes in place of {}, and both "
                           "must get the same block.",
                           smallest, example)};
}

Found refused_sbrk(const Evidence& evidence, const Experiment& passes) {
  const bool has_limit = std::ranges::count(evidence.calls.steps, Op::kLimit, &Step::op) > 0;
  if (!has_limit || !passes(without(evidence.calls, Op::kLimit), {})) return std::nullopt;
  return kRefusedSbrk;
}

Cause realloc_not_restored(std::string sentence) {
  return {"realloc-not-restored", "A realloc that fails does not leave the heap as it was",
          std::move(sentence)};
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
    Cause cause = step.op == Op::kRealloc
                      ? realloc_not_restored(sentence)
                      : Cause{fmt::format("failed-{}-changes-heap", function_name(step.op)),
                              fmt::format("A {} that fails does not leave the heap as it was",
                                          function_name(step.op)),
                              sentence};
    cause.earlier_call = i;
    return cause;
  }
  return std::nullopt;
}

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
  return format(
      "virtual_info must print one line for each block, \"allocated N\" or \"free N\", and nothing "
      "else.");
}

Found realloc_placement(const Evidence& evidence, const Experiment& passes) {
  if (evidence.failing_call().op != Op::kRealloc || !evidence.target) return std::nullopt;
  const bool failed = evidence.seen.returned == kNullAddress;
  if (evidence.kind == Kind::kStopped && !evidence.no_room) return std::nullopt;
  if (failed && evidence.kind != Kind::kRefused) {
    return realloc_not_restored(
        "This realloc has no room. It must return NULL, and leave the heap and all contents "
        "exactly as they were.");
  }
  if (!passes(without_realloc(evidence.calls, evidence.calls.steps.size() - 1), {}))
    return std::nullopt;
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
  const auto frees_late = [](std::string sentence) {
    return Cause{"realloc-frees-late", "realloc does not count the old block as free",
                 std::move(sentence)};
  };
  if (failed && needs_own_space)
    return frees_late(
        "This request fits once the old block has been freed and merged. realloc must choose as if "
        "it had been.");
  if (failed)
    return Cause{"realloc-refuses", "realloc fails although there is room",
                 "A free and then a malloc of this size succeed, so realloc must too."};
  if (in_old_hole && placed != moved) {
    return frees_late(
        "The new block was placed as if the old one were still live. realloc must choose as if it "
        "had been freed and merged first.");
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
  for (const int fewer : {1, order - 14}) {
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

// What the heaps show, where that says what is wrong but nothing of why.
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

Cause symptom_of(const Evidence& evidence) {
  struct Symptom {
    std::string_view id;
    std::string_view words;
  };
  // In the order of Fault::Kind.
  constexpr Symptom kSymptoms[] = {{"stops", "does not return"},
                                   {"refuses", "fails when it should succeed"},
                                   {"accepts", "succeeds when it should fail"},
                                   {"outside-heap", "leaves a block outside the heap"},
                                   {"overlap", "returns a block that overlaps another"},
                                   {"out-of-order", "returns a block in the wrong place"},
                                   {"not-copied", "loses the contents"},
                                   {"damage", "changes a live block"},
                                   {"wrong-heap", "leaves the wrong blocks"}};
  const Symptom& symptom = kSymptoms[static_cast<int>(evidence.kind)];
  const std::string_view name = function_name(evidence.failing_call().op);
  const std::string_view words = evidence.ending == Ending::Kind::kCrashed  ? "crashes"
                                 : evidence.ending == Ending::Kind::kExited ? "ends the program"
                                                                            : symptom.words;
  const bool stops_in_info = evidence.in_info && evidence.kind == Kind::kStopped;
  return {fmt::format("unknown/{}/{}", name, symptom.id),
          stops_in_info ? fmt::format("virtual_info {} after {}", words, name)
                        : fmt::format("{} {}", name, words)};
}

}  // namespace

Cause idle_function_cause(Op op) {
  const std::string_view name = function_name(op);
  return {fmt::format("{}-does-nothing", name), fmt::format("{} never does its job", name),
          fmt::format("No call of {} did what it was asked to, in any check. Until one does, it "
                      "earns nothing for the calls that it rightly refuses.",
                      name)};
}

Cause diagnose(const Evidence& evidence, const Experiment& passes, const Diagnoses& own) {
  // First comes what is certain from the call itself, then what the heaps show, and last the
  // guesses from what triggers the failure.
  for (const Diagnosis family :
       {does_nothing, bad_pointer, edge_request, refused_sbrk, small_request, earlier_call,
        large_arena, block_past_break, live_block_handed_out, wrong_contents, info_format,
        narrow_counter, own.placement, realloc_placement, wrong_result, runaway_recursion,
        own.geometry, plain_facts}) {
    if (family == nullptr) continue;
    if (Found cause = family(evidence, passes)) return *cause;
  }
  return symptom_of(evidence);
}

}  // namespace buddylab
