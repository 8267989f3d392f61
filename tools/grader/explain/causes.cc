// Each function here recognises one family of mistakes. Most do so by experiment: they take away
// the suspected trigger, and name it only if the submission then gets the calls right.
#include "tools/grader/explain/causes.h"

#include <fmt/core.h>

#include <algorithm>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/grader/explain/evidence.h"

namespace buddylab {
namespace {

using Kind = Fault::Kind;
using MaybeCause = std::optional<Cause>;

Trace with_last_size(Trace calls, std::uint64_t size) {
  calls.steps.back().size = size;
  return calls;
}

MaybeCause refused_sbrk(const Evidence& evidence, const Experiment& passes) {
  const bool has_limit = std::ranges::count(evidence.calls.steps, Op::kLimit, &Step::op) > 0;
  if (!has_limit || !passes(without(evidence.calls, Op::kLimit), {})) return std::nullopt;
  return kRefusedSbrk;
}

MaybeCause bad_pointer(const Evidence& evidence, const Experiment& /*passes*/) {
  // The only right answer to a bad pointer is to refuse it and change nothing, so any fault in such
  // a call is blamed on the handling of the pointer.
  const bool is_free = evidence.failing_call().op == Op::kFree;
  if (evidence.pointer == Pointer::kNone || evidence.pointer == Pointer::kLive ||
      (evidence.pointer == Pointer::kNullPointer && !is_free)) {
    return std::nullopt;
  }
  const std::string_view what =
      evidence.pointer == Pointer::kFreed         ? "is to a block that has already been freed"
      : evidence.pointer == Pointer::kInterior    ? "is inside a block, not at its start"
      : evidence.pointer == Pointer::kNullPointer ? "is NULL"
                                                  : "is not the start of any live block";
  if (!is_free && evidence.failing_call().size == 0) return std::nullopt;
  if (!is_free) {
    return Cause{
        "realloc-bad-pointer",
        fmt::format("This pointer {}, so realloc must return NULL and change nothing.", what)};
  }
  return Cause{
      evidence.pointer == Pointer::kFreed         ? "double-free"
      : evidence.pointer == Pointer::kNullPointer ? "free-null"
                                                  : "free-bad-pointer",
      fmt::format("This pointer {}, so free must return non-zero and change nothing.", what)};
}

MaybeCause special_request(const Evidence& evidence, const Experiment& passes) {
  const Step& step = evidence.failing_call();
  const bool is_realloc = step.op == Op::kRealloc;
  if (is_realloc && (evidence.pointer == Pointer::kNullPointer || step.size == 0)) {
    Trace calls = evidence.calls;
    if (evidence.pointer == Pointer::kNullPointer) calls.steps.back().pointer = kNull;
    if (!passes(without_realloc(calls, calls.steps.size() - 1), {})) return std::nullopt;
    const bool about_null = evidence.pointer == Pointer::kNullPointer &&
                            (step.size > 0 || !passes(with_last_size(calls, 1), {}));
    return about_null
               ? Cause{"realloc-null", "realloc of NULL must do just what malloc does."}
               : Cause{"realloc-zero",
                       "realloc to size 0 must do just what free does, and then return NULL."};
  }
  if (step.op == Op::kMalloc && step.size == 0) {
    return Cause{"malloc-zero", "A request for 0 bytes must return NULL and allocate nothing."};
  }
  const unsigned order = evidence.calls.init().initial_size;
  if ((is_realloc || step.op == Op::kMalloc) && step.size > (1U << 30) && order < 29 &&
      passes(with_last_size(evidence.calls, (std::uint64_t{2} << order) + 1), {})) {
    return Cause{"size-overflow",
                 fmt::format("Other requests that are too large are refused, but {} "
                             "overflows: rounded up to a block's size, it does not fit in an int.",
                             step.size)};
  }
  return std::nullopt;
}

MaybeCause info_format(const Evidence& evidence, const Experiment& /*passes*/) {
  if (evidence.kind != Kind::kWrongInfo) return std::nullopt;
  if (evidence.actual == evidence.expected) {
    return Cause{"info-format",
                 "The blocks are right, but the white space of virtual_info is not."};
  }
  if (evidence.actual && evidence.actual->empty() && evidence.failing_call().op == Op::kInit) {
    return Cause{"no-arena",
                 "After init, the arena is one free block, and virtual_info must show it."};
  }
  if (evidence.actual) return std::nullopt;
  // Once blocks have been split, a strange line such as "free -8" more likely shows a damaged heap.
  if (evidence.calls.steps.size() > 2 || evidence.printed.find(" -") != std::string::npos)
    return std::nullopt;
  return Cause{"info-format",
               "virtual_info must print one line for each block, \"allocated N\" or \"free N\", "
               "and nothing else."};
}

MaybeCause large_arena(const Evidence& evidence, const Experiment& passes) {
  const int min_size_change = evidence.calls.init().min_size >= 8 ? -8 : 0;
  if (evidence.calls.init().initial_size >= 31 &&
      passes(resized(evidence.calls, -8, min_size_change, -8), {})) {
    return Cause{"large-arena",
                 "The same calls work on a smaller scale. 2^31 does not fit in an "
                 "int, and an arena that large takes several calls of virtual_sbrk."};
  }
  return std::nullopt;
}

MaybeCause narrow_counter(const Evidence& evidence, const Experiment& passes) {
  const int order = evidence.calls.init().initial_size;
  if (order < 15 || order > 24 || evidence.calls.steps.size() > 4) return std::nullopt;
  for (const int orders_smaller : {1, order - 14}) {
    if (!passes(resized(evidence.calls, -orders_smaller, 0, 0), {}) ||
        !passes(resized(evidence.calls, -orders_smaller, 0, -orders_smaller), {}))
      continue;
    return Cause{"narrow-counter",
                 fmt::format("The same calls work in an arena of 2^{} bytes but not of 2^{}: "
                             "some size, offset or count has outgrown its type.",
                             order - orders_smaller, order)};
  }
  return std::nullopt;
}

MaybeCause realloc_mistake(const Evidence& evidence, const Experiment& passes) {
  if (evidence.failing_call().op != Op::kRealloc || !evidence.target) return std::nullopt;
  const bool failed = evidence.seen.returned == kNullAddress;
  if (evidence.kind == Kind::kStopped && !evidence.no_room) return std::nullopt;
  if (failed && evidence.kind != Kind::kRefused) {
    return Cause{"realloc-not-restored",
                 "This realloc has no room. It must return NULL, and leave the heap and all "
                 "contents exactly as they were."};
  }
  if (evidence.kind == Kind::kNotCopied || evidence.kind == Kind::kDamaged) {
    return Cause{"realloc-contents",
                 "realloc must move exactly the smaller of the old and the new size, to a "
                 "block that may overlap the old one, and write nowhere else."};
  }
  if (!passes(without_realloc(evidence.calls, evidence.calls.steps.size() - 1), {}))
    return std::nullopt;
  const std::vector<Block> moved = allocated_only_in(evidence.expected, evidence.before);
  if (evidence.seen.returned == evidence.seen.passed && moved.size() == 1 &&
      moved[0].offset != evidence.target->offset) {
    return Cause{
        "realloc-stays",
        fmt::format("The block stayed at offset {}, but realloc places it where malloc would "
                    "if it had been freed first: at offset {}.",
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
                 "This request fits once the old block has been freed and merged. "
                 "realloc must choose as if it had been."};
  }
  if (failed)
    return Cause{"realloc-refuses",
                 "A free and then a malloc of this size succeed, so realloc must too."};
  if (in_old_hole && placed != moved) {
    return Cause{"realloc-frees-late",
                 "The new block was placed as if the old one were still live. realloc "
                 "must choose as if it had been freed and merged first."};
  }
  return std::nullopt;
}

MaybeCause heap_bounds(const Evidence& evidence, const Experiment& passes) {
  if (evidence.kind == Kind::kOutsideHeap && evidence.seen.returned >= 0 &&
      static_cast<std::uint64_t>(evidence.seen.returned) <= evidence.seen.heap_size) {
    return Cause{"block-past-break",
                 "Every byte of a live block must lie below the break: get it from virtual_sbrk, "
                 "and do not give it back while the block is live."};
  }
  const bool reallocates = evidence.failing_call().op == Op::kRealloc;
  if (!reallocates &&
      (evidence.kind == Kind::kDamaged || passes(evidence.calls, {.leave_blocks_alone = true}))) {
    return Cause{"bookkeeping-in-block",
                 "The allocator keeps something inside a live block, but every byte "
                 "of a live block is the caller's to write."};
  }
  return std::nullopt;
}

MaybeCause wrong_result(const Evidence& evidence, const Experiment& /*passes*/) {
  if (evidence.kind == Kind::kWrongInfo || evidence.kind == Kind::kStopped ||
      evidence.actual != evidence.expected)
    return std::nullopt;
  if (evidence.failing_call().op == Op::kFree && evidence.kind == Kind::kRefused) {
    return Cause{"free-result",
                 "The block was freed correctly, but a free that succeeds must return 0."};
  }
  if (evidence.kind != Kind::kOverlap && evidence.kind != Kind::kOutOfOrder &&
      evidence.kind != Kind::kOutsideHeap)
    return std::nullopt;
  return Cause{
      "wrong-address",
      "virtual_info shows the right block, but the pointer that was returned is not its address."};
}

}  // namespace

std::optional<Cause> diagnose(const Evidence& evidence, const Experiment& passes,
                              const Diagnoses& own) {
  for (const Diagnosis family :
       {refused_sbrk, bad_pointer, special_request, large_arena, heap_bounds, own.geometry,
        narrow_counter, info_format, realloc_mistake, own.placement, wrong_result}) {
    if (family == nullptr) continue;
    if (MaybeCause cause = family(evidence, passes)) return cause;
  }
  return std::nullopt;
}

}  // namespace buddylab
