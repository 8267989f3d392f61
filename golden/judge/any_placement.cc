// The part of the judge for assignments that leave placement to the student. It checks that:
//   1. init succeeded, and so did each request for which there is room;
//   2. a new block is aligned, lies inside the heap and overlaps no live block;
//   3. no live block lost its contents, as for every assignment.
#include <fmt/core.h>

#include "golden/judge/judge.h"
#include "golden/trace/step.h"
#include "support/text/text.h"

namespace buddylab {

using Kind = Fault::Kind;

std::optional<Fault> Judge::judge_any_placement(const Step& step, const Observation& seen) {
  if (step.op == Op::kMalloc || step.op == Op::kRealloc) return judge_any_request(step, seen);
  if (const Live* const block = step.op == Op::kFree ? live_at(seen.passed) : nullptr)
    forget(*block);
  if (step.op == Op::kInit && seen.status != 0) {
    unspecified_ = rules_.any->heap_bytes_of(step) < rules_.any->heap_bytes || refused(seen);
    if (!unspecified_) return fault(Kind::kRefused, "reported that it had failed");
  }
  if (step.op == Op::kInfo && seen.status != 0)
    return fault(Kind::kWrongInfo, "got false from the allocator's own check of its heap");
  if (step.op == Op::kInfo && seen.spill > 0)
    return fault(Kind::kOutsideHeap,
                 fmt::format("found that up to {} outside the heap had been written",
                             counted(seen.spill, "byte")));
  return std::nullopt;
}

std::optional<Fault> Judge::judge_any_request(const Step& step, const Observation& seen) {
  constexpr std::uint64_t kLargestOverhead = 64;
  const AnyPlacement& rules = *rules_.any;
  const bool failed = seen.returned == kNullAddress;
  if (const Live* const old = live_at(seen.passed); old != nullptr && (!failed || step.size == 0))
    forget(*old);
  if (step.size > rules.largest_request || (step.size == 0 && rules.zero_gives_null)) {
    if (failed) return std::nullopt;
    return fault(Kind::kAccepted, step.size == 0
                                      ? "should return NULL, because the size is 0"
                                      : "should return NULL, because the size is too large");
  }
  bytes_ever_requested_ += step.size + kLargestOverhead;
  if (failed) {
    // In a small heap, a request has to succeed only if it would with nothing ever reused.
    const std::uint64_t heap = rules.heap_bytes_of(trace_.init());
    const bool may_fail = step.size == 0 || refused(seen) ||
                          (heap < rules.heap_bytes && bytes_ever_requested_ > heap / 2);
    return may_fail
               ? std::nullopt
               : std::optional(fault(Kind::kRefused,
                                     seen.refused != 0
                                         ? "returned NULL, because the heap had grown to its limit"
                                         : "returned NULL, but there is room"));
  }
  if (step.size == 0) {
    const Live* const other = live_block_overlapping(seen.returned, 1);
    return other == nullptr ? std::nullopt
                            : std::optional(fault(Kind::kOverlap, "returned a pointer into " +
                                                                      name_block(other->step)));
  }
  return place_anywhere(step, seen);
}

std::optional<Fault> Judge::place_anywhere(const Step& step, const Observation& seen) {
  const AnyPlacement& rules = *rules_.any;
  if (std::optional<Fault> found =
          place({static_cast<Model::Offset>(seen.returned), seen.returned, step.size, step_}, seen))
    return found;
  const std::uint64_t excess =
      (run_.heapstart + static_cast<std::uint64_t>(seen.returned)) % rules.alignment;
  if (excess == 0) return std::nullopt;
  return fault(
      Kind::kMisaligned,
      fmt::format("returned an address that is {} past a multiple of {}", excess, rules.alignment));
}

}  // namespace buddylab
