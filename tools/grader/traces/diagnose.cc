// Each function here recognises one family of mistakes. Most do so by experiment: they take away
// the suspected trigger, and name it only if the submission then gets the calls right.
#include <fmt/core.h>

#include <algorithm>

#include "tools/grader/traces/edit.h"
#include "tools/grader/traces/evidence.h"

namespace buddylab {
namespace {

using Kind = Fault::Kind;
using Found = std::optional<Cause>;

Trace with_last_size(Trace calls, std::uint64_t size) {
  calls.steps.back().size = size;
  return calls;
}

Found refused_sbrk(const Evidence& e, const Experiment& passes) {
  const bool has_limit = std::ranges::count(e.calls.steps, Op::kLimit, &Step::op) > 0;
  if (!has_limit || !passes(without(e.calls, Op::kLimit), {})) return std::nullopt;
  return kRefusedSbrk;
}

Found bad_pointer(const Evidence& e, const Experiment& /*passes*/) {
  // Refusing the pointer with no change to the heap is right, so anything else is about the
  // pointer.
  const bool is_free = e.culprit().op == Op::kFree;
  if (e.pointer == Pointer::kNone || e.pointer == Pointer::kLive ||
      (e.pointer == Pointer::kNullPointer && !is_free)) {
    return std::nullopt;
  }
  const std::string_view what =
      e.pointer == Pointer::kFreed         ? "is to a block that has already been freed"
      : e.pointer == Pointer::kInterior    ? "is inside a block, not at its start"
      : e.pointer == Pointer::kNullPointer ? "is NULL"
                                           : "is not the start of any live block";
  if (!is_free && e.culprit().size == 0) return std::nullopt;
  if (!is_free) {
    return Cause{
        "realloc-bad-pointer",
        fmt::format("This pointer {}, so realloc must return NULL and change nothing.", what)};
  }
  return Cause{
      e.pointer == Pointer::kFreed         ? "double-free"
      : e.pointer == Pointer::kNullPointer ? "free-null"
                                           : "free-bad-pointer",
      fmt::format("This pointer {}, so free must return non-zero and change nothing.", what)};
}

Found special_request(const Evidence& e, const Experiment& passes) {
  const Step& step = e.culprit();
  const bool is_realloc = step.op == Op::kRealloc;
  if (is_realloc && (e.pointer == Pointer::kNullPointer || step.size == 0)) {
    Trace calls = e.calls;
    if (e.pointer == Pointer::kNullPointer) calls.steps.back().pointer = kNull;
    if (!passes(without_realloc(calls, calls.steps.size() - 1), {})) return std::nullopt;
    const bool about_null = e.pointer == Pointer::kNullPointer &&
                            (step.size > 0 || !passes(with_last_size(calls, 1), {}));
    return about_null
               ? Cause{"realloc-null", "realloc of NULL must do just what malloc does."}
               : Cause{"realloc-zero",
                       "realloc to size 0 must do just what free does, and then return NULL."};
  }
  if (step.op == Op::kMalloc && step.size == 0) {
    return Cause{"malloc-zero", "A request for 0 bytes must return NULL and allocate nothing."};
  }
  const unsigned order = e.calls.init().initial_size;
  if ((is_realloc || step.op == Op::kMalloc) && step.size > (1U << 30) && order < 29 &&
      passes(with_last_size(e.calls, (std::uint64_t{2} << order) + 1), {})) {
    return Cause{"size-overflow",
                 fmt::format("Other requests that are too large are refused, but {} "
                             "overflows: rounded up to a block's size, it does not fit in an int.",
                             step.size)};
  }
  return std::nullopt;
}

Found info_format(const Evidence& e, const Experiment& /*passes*/) {
  if (e.kind != Kind::kWrongInfo) return std::nullopt;
  if (e.actual == e.expected) {
    return Cause{"info-format",
                 "The blocks are right, but the white space of virtual_info is not."};
  }
  if (e.actual && e.actual->empty() && e.culprit().op == Op::kInit) {
    return Cause{"no-arena",
                 "After init, the arena is one free block, and virtual_info must show it."};
  }
  if (e.actual) return std::nullopt;
  // Once blocks have been split, a strange line such as "free -8" more likely shows a damaged heap.
  if (e.calls.steps.size() > 2 || e.printed.find(" -") != std::string::npos) return std::nullopt;
  return Cause{"info-format",
               "virtual_info must print one line for each block, \"allocated N\" or \"free N\", "
               "and nothing else."};
}

Found large_arena(const Evidence& e, const Experiment& passes) {
  const int finer = e.calls.init().min_size >= 8 ? -8 : 0;
  if (e.calls.init().initial_size >= 31 && passes(resized(e.calls, -8, finer, -8), {})) {
    return Cause{"large-arena",
                 "The same calls work on a smaller scale. 2^31 does not fit in an "
                 "int, and an arena that large takes several calls of virtual_sbrk."};
  }
  return std::nullopt;
}

Found narrow_counter(const Evidence& e, const Experiment& passes) {
  const int order = e.calls.init().initial_size;
  if (order < 15 || order > 24 || e.calls.steps.size() > 4) return std::nullopt;
  for (const int fewer : {1, order - 14}) {
    if (!passes(resized(e.calls, -fewer, 0, 0), {}) ||
        !passes(resized(e.calls, -fewer, 0, -fewer), {}))
      continue;
    return Cause{"narrow-counter",
                 fmt::format("The same calls work in an arena of 2^{} bytes but not of 2^{}: "
                             "some size, offset or count has outgrown its type.",
                             order - fewer, order)};
  }
  return std::nullopt;
}

Found realloc_mistake(const Evidence& e, const Experiment& passes) {
  if (e.culprit().op != Op::kRealloc || !e.target) return std::nullopt;
  const bool failed = e.seen.returned == kNullAddress;
  if (e.kind == Kind::kStopped && !e.no_room) return std::nullopt;
  if (failed && e.kind != Kind::kRefused) {
    return Cause{"realloc-not-restored",
                 "This realloc has no room. It must return NULL, and leave the heap and all "
                 "contents exactly as they were."};
  }
  if (e.kind == Kind::kNotCopied || e.kind == Kind::kDamaged) {
    return Cause{"realloc-contents",
                 "realloc must move exactly the smaller of the old and the new size, to a "
                 "block that may overlap the old one, and write nowhere else."};
  }
  if (!passes(without_realloc(e.calls, e.calls.steps.size() - 1), {})) return std::nullopt;
  const std::vector<Block> moved = allocated_only_in(e.expected, e.before);
  if (e.seen.returned == e.seen.passed && moved.size() == 1 &&
      moved[0].offset != e.target->offset) {
    return Cause{
        "realloc-stays",
        fmt::format("The block stayed at offset {}, but realloc places it where malloc would "
                    "if it had been freed first: at offset {}.",
                    e.target->offset, moved[0].offset)};
  }
  const std::vector<Block> placed =
      e.actual ? allocated_only_in(*e.actual, e.before) : std::vector<Block>();
  const bool in_old_hole =
      placed.size() == 1 && std::ranges::any_of(e.before, [&](const Block& hole) {
        return !hole.allocated && hole.offset == placed[0].offset && hole.size >= placed[0].size;
      });
  const bool needs_own_space = std::ranges::none_of(e.before, [&](const Block& hole) {
    return !hole.allocated && hole.size >= (moved.empty() ? e.target->size : moved[0].size);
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

Found heap_bounds(const Evidence& e, const Experiment& passes) {
  if (e.kind == Kind::kOutsideHeap && e.seen.returned >= 0 &&
      static_cast<std::uint64_t>(e.seen.returned) <= e.seen.heap_size) {
    return Cause{"block-past-break",
                 "Every byte of a live block must lie below the break: get it from virtual_sbrk, "
                 "and do not give it back while the block is live."};
  }
  const bool reallocates = e.culprit().op == Op::kRealloc;
  if (!reallocates && (e.kind == Kind::kDamaged || passes(e.calls, {.leave_blocks_alone = true}))) {
    return Cause{"bookkeeping-in-block",
                 "The allocator keeps something inside a live block, but every byte "
                 "of a live block is the caller's to write."};
  }
  return std::nullopt;
}

Found wrong_result(const Evidence& e, const Experiment& /*passes*/) {
  if (e.kind == Kind::kWrongInfo || e.kind == Kind::kStopped || e.actual != e.expected)
    return std::nullopt;
  if (e.culprit().op == Op::kFree && e.kind == Kind::kRefused) {
    return Cause{"free-result",
                 "The block was freed correctly, but a free that succeeds must return 0."};
  }
  if (e.kind != Kind::kOverlap && e.kind != Kind::kOutOfOrder && e.kind != Kind::kOutsideHeap)
    return std::nullopt;
  return Cause{
      "wrong-address",
      "virtual_info shows the right block, but the pointer that was returned is not its address."};
}

}  // namespace

std::optional<Cause> diagnose(const Evidence& evidence, const Experiment& passes,
                              const Mistakes& own) {
  for (const Diagnosis family :
       {refused_sbrk, bad_pointer, special_request, large_arena, heap_bounds, own.geometry,
        narrow_counter, info_format, realloc_mistake, own.placement, wrong_result}) {
    if (family == nullptr) continue;
    if (Found cause = family(evidence, passes)) return cause;
  }
  return std::nullopt;
}

}  // namespace buddylab
