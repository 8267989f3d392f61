#include "golden/judge/judge.h"

#include <fmt/core.h>

#include <algorithm>

#include "allocator/heap.h"
#include "golden/judge/ideal_heap.h"
#include "golden/judge/info.h"
#include "golden/model/model.h"
#include "golden/replay/ending.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/text/text.h"

namespace buddylab {

using Kind = Fault::Kind;

Judge::Judge(const Trace& trace, const Run& run, const Rules& rules)
    : trace_(trace), run_(run), rules_(rules), variables_(trace.names.size(), kNullAddress) {
  if (rules.buddies) forests_.emplace_back(*rules.buddies);
}

std::optional<Fault> Judge::advance(std::size_t end) {
  for (; step_ < std::min(end, trace_.steps.size()) && !unspecified_; ++step_) {
    const Step& step = trace_.steps[step_];
    if (step.op == Op::kLimit) limited_ = step.size != kLimitOff;
    if (step.op == Op::kInit && !rules_.any) {
      model_ = rules_.model(step.initial_size, step.min_size);
      // The rules do not cover a heap whose init was refused memory. If init never returned and a
      // limit was in force, it may have been refused, so that run is not judged either.
      unspecified_ = !model_ || step.initial_size > kLargestArena ||
                     (step_ < run_.steps.size() ? refused(run_.steps[step_]) : limited_);
      if (unspecified_) break;
    }
    if (step_ >= run_.steps.size() && run_.ending.kind == Ending::Kind::kCutShort) break;
    unspecified_ =
        meets_edge_by_choice(step) || (step_ >= run_.steps.size() && may_end_program(step));
    if (unspecified_) break;
    if (step_ >= run_.steps.size()) return fault(Kind::kStopped, run_.ending.description);
    if (step.result != kNoName) variables_[step.result] = run_.steps[step_].returned;
    if (auto found = judge(step, run_.steps[step_])) return found;
    if (unspecified_ && rules_.any) break;
    if (auto found = judge_memory(run_.steps[step_])) return found;
  }
  return std::nullopt;
}

std::optional<Fault> Judge::judge(const Step& step, const Observation& seen) {
  if (rules_.buddies) return judge_buddies(step, seen);
  if (rules_.any) return judge_any_placement(step, seen);
  if (step.op == Op::kFree) return judge_free(seen);
  if (step.op == Op::kMalloc || step.op == Op::kRealloc) return judge_request(step, seen);
  if (step.op == Op::kInit && rules_.fixes_addresses && seen.status != 0)
    return fault(Kind::kRefused, "reported that it had failed");
  if (step.op == Op::kInfo && !refused(seen) && !rules_.fixes_addresses) return judge_info();
  return std::nullopt;
}

std::optional<Fault> Judge::judge_free(const Observation& seen) {
  const Live* const block = live_at(seen.passed);
  if (block == nullptr) {
    if (seen.status != 0 || rules_.fixes_addresses) return std::nullopt;
    return fault(Kind::kAccepted, "returned 0, but no live block starts at that pointer");
  }
  if (seen.status != 0 && refused(seen)) return std::nullopt;
  IdealHeap(*model_).free(IdealHeap::pointer_to(block->offset));
  forget(*block);
  if (seen.status == 0) return std::nullopt;
  return fault(Kind::kRefused, fmt::format("returned {} for a live block, not 0", seen.status));
}

std::optional<Fault> Judge::judge_request(const Step& step, const Observation& seen) {
  const Live* const old = live_at(seen.passed);
  const bool failed = seen.returned == kNullAddress;
  if (failed && refused(seen)) {
    // realloc to size 0 returns NULL whether or not it freed the block. After a refusal there is no
    // way to tell which happened, so judging stops here.
    unspecified_ = old != nullptr && step.size == 0;
    return std::nullopt;
  }
  const bool has_choice = old != nullptr && step.size > 0 &&
                          model_->conventions().realloc != Conventions::Realloc::kAsIfFreed;
  if (has_choice && failed && !must_reallocate(*model_, old->offset, step.size))
    return std::nullopt;
  if (has_choice && !failed && seen.returned != seen.passed &&
      model_->conventions().realloc == Conventions::Realloc::kInPlace &&
      model_->holds(old->offset, step.size))
    return fault(Kind::kOutOfOrder, "moved a block that is already large enough");
  if (const std::optional<Model::Offset> chosen = follow_choice(step, seen, old)) {
    if (old != nullptr) forget(*old);
    return place({*chosen, seen.returned, step.size, step_}, seen);
  }
  // The model's addresses differ from the allocator's, so it is passed its own pointer to the same
  // block. A malloc is judged as a realloc of NULL.
  const bool is_bad_pointer = old == nullptr && seen.passed != kNullAddress;
  void* const ideal_pointer = old != nullptr ? IdealHeap::pointer_to(old->offset) : nullptr;
  const void* const expected =
      is_bad_pointer
          ? nullptr
          : IdealHeap(*model_).realloc(ideal_pointer, static_cast<std::uint32_t>(step.size));
  if (old != nullptr && (expected != nullptr || step.size == 0)) forget(*old);

  if (expected != nullptr) {
    if (failed) return fault(Kind::kRefused, "returned NULL, but there is room");
    return place({IdealHeap::offset_of(expected), seen.returned, step.size, step_}, seen);
  }
  if (failed) return std::nullopt;
  return fault(Kind::kAccepted,
               fmt::format("should return NULL, because {}",
                           step.size == 0 && (seen.passed != kNullAddress ||
                                              model_->conventions().size_zero ==
                                                  Conventions::SizeZero::kOnlyNull)
                               ? "the size is 0"
                           : is_bad_pointer ? "no live block starts at that pointer"
                                            : "no free block is large enough"));
}

// Records a new live block and checks its address. The earlier blocks are already known to be in
// order, so comparing it with its two neighbours in the model is enough to detect a fault.
std::optional<Fault> Judge::place(const Live& block, const Observation& seen) {
  const auto end = [](const Live& live) { return live.address + static_cast<Address>(live.size); };
  // A submission can overwrite what its driver reports, so the heap's size is not trusted either.
  if (static_cast<std::uint64_t>(block.address) >=
      std::min<std::uint64_t>(seen.heap_size, INT64_MAX / 2) + rules_.tolerated_overrun) {
    return fault(Kind::kOutsideHeap, "returned a pointer that is outside the heap");
  }
  if (const Model::Offset payload =
          rules_.fixes_addresses ? block.offset + model_->header_bytes() : 0;
      rules_.fixes_addresses && static_cast<Model::Offset>(block.address) != payload &&
      live_block_overlapping(block.address, block.size) == nullptr)
    return fault(Kind::kOutOfOrder, fmt::format("returned offset {}, but the rules give offset {}",
                                                block.address, payload));
  const auto above = live_.lower_bound(block.offset);
  const Live* misplaced = nullptr;
  if (above != live_.begin() && end(std::prev(above)->second) > block.address) {
    misplaced = &std::prev(above)->second;
  } else if (above != live_.end() && above->second.address < end(block)) {
    misplaced = &above->second;
  }
  const Live* const overlapped =
      misplaced == nullptr ? nullptr : live_block_overlapping(block.address, block.size);
  live_.emplace_hint(above, block.offset, block);
  offsets_[block.address] = block.offset;
  if (misplaced == nullptr) return std::nullopt;
  if (overlapped != nullptr)
    return fault(Kind::kOverlap, "returned a block that overlaps " + name_block(overlapped->step));
  const bool belongs_above = misplaced->offset < block.offset;
  return fault(Kind::kOutOfOrder,
               fmt::format("returned a block {} {}, but the rules put it {}",
                           belongs_above ? "below" : "above", name_block(misplaced->step),
                           belongs_above ? "above" : "below"));
}

std::optional<Fault> Judge::judge_info() const {
  const std::string expected_text = format_info(blocks(), rules_.info);
  if (run_.output(step_) == expected_text) return std::nullopt;
  const auto expected = significant_lines(expected_text, rules_.whitespace);
  const auto actual = significant_lines(run_.output(step_), rules_.whitespace);
  const auto [wanted, got] = std::ranges::mismatch(expected, actual);
  if (wanted == expected.end() && got == actual.end()) return std::nullopt;
  return fault(
      Kind::kWrongInfo,
      fmt::format(
          "printed {} for block {}, where {} was expected",
          got == actual.end() ? "nothing" : '"' + spell_out_lookalikes(excerpt(*got, 60)) + '"',
          wanted - expected.begin() + 1,
          wanted == expected.end() ? "no more output" : '"' + *wanted + '"'));
}

std::optional<Fault> Judge::judge_memory(const Observation& seen) {
  // An allocator that writes first and asks afterwards has a slip of its own, but if it then fails
  // the call, it has honoured the refusal.
  if (refused(seen) && seen.spill > 0 && seen.returned != kNullAddress)
    return fault(Kind::kOutsideHeap, "went on to use bytes that virtual_sbrk had refused");
  if (!live_.empty()) {
    const Live& last = live_.rbegin()->second;
    const std::uint64_t end = static_cast<std::uint64_t>(last.address) + last.size;
    // A block that was handed out although sbrk refused is no small slip.
    const bool ignores_refusal = refused(seen) && last.step == step_;
    if (end > seen.heap_size &&
        (ignores_refusal || end - seen.heap_size > rules_.tolerated_overrun)) {
      return fault(Kind::kOutsideHeap,
                   fmt::format("left {} running {} past the break", name_block(last.step),
                               counted(end - seen.heap_size, "byte")));
    }
    has_tolerated_overrun_ |= end > seen.heap_size;
  }
  if (seen.damaged == 0) return std::nullopt;
  if (seen.damaged == step_ && trace_.steps[step_].op == Op::kRealloc) {
    return fault(Kind::kNotCopied,
                 fmt::format("did not carry the contents over: byte {} differs", seen.damaged_at));
  }
  return fault(Kind::kDamaged, fmt::format("changed byte {} of {}, which is live", seen.damaged_at,
                                           name_block(seen.damaged)));
}

void Judge::forget(const Live& block) {
  const Model::Offset offset = block.offset;
  offsets_.erase(block.address);
  live_.erase(offset);
}

std::vector<Block> Judge::blocks() const {
  return model_ ? model_->blocks() : std::vector<Block>();
}

const Judge::Live* Judge::live_at(Address address) const {
  const auto found = offsets_.find(address);
  return found == offsets_.end() ? nullptr : &live_.at(found->second);
}

const Judge::Live* Judge::live_block_overlapping(Address address, std::uint64_t size,
                                                 Address except) const {
  for (const auto& [offset, block] : live_) {
    // In unsigned arithmetic, since `address` may be anything.
    const std::uint64_t distance =
        static_cast<std::uint64_t>(address) - static_cast<std::uint64_t>(block.address);
    if (block.address != except && (distance < block.size || -distance < size)) return &block;
  }
  return nullptr;
}

std::string Judge::name_block(std::size_t step) const {
  if (step >= trace_.steps.size()) return "a block";
  const Step& maker = trace_.steps[step];
  return maker.result == kNoName ? fmt::format("the block of line {}", maker.line)
                                 : "block " + trace_.names[maker.result];
}

Fault Judge::fault(Kind kind, std::string message) const {
  return {kind, step_, std::move(message)};
}

std::string describe(const Trace& trace, const Fault& fault) {
  const Step& step = trace.steps[fault.step];
  return fmt::format("line {}, `{}`, {}", step.line, format_step(trace, step), fault.message);
}

}  // namespace buddylab
