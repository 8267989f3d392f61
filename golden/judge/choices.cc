// The part of the judge for calls to which the rules allow more than one answer.
#include <algorithm>
#include <csignal>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/info.h"
#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/trace/step.h"
#include "support/text/text.h"

namespace buddylab {

Address Judge::address_passed(const Step& step) const {
  if (step.pointer == kOutside) return -1;
  if (!is_variable(step.pointer)) return kNullAddress;
  return static_cast<Address>(static_cast<std::uint64_t>(variables_[step.pointer]) + step.offset);
}

// Traces are written for the model's choices. After other choices, a request may fail where the
// model's succeeds, and a later call then gets a bad pointer. That is for other checks to try.
bool Judge::meets_edge_by_choice(const Step& step) const {
  return model_ && (model_->conventions().leave_choices() || rules_.follows_placement) &&
         is_variable(step.pointer) && live_at(address_passed(step)) == nullptr &&
         step_ < first_edge_call(trace_, rules_.model);
}

// For a step that did not return. To end the program is to call exit or abort, and not to crash.
// But a call of which the rules say nothing may do anything.
bool Judge::may_end_program(const Step& step) const {
  if (rules_.buddies) return is_beyond_buddy_rules(step, address_passed(step));
  if (!rules_.fixes_addresses || !model_ ||
      (run_.ending.kind != Ending::Kind::kExited && run_.ending.signal != SIGABRT))
    return false;
  const Live* const block = live_at(address_passed(step));
  if (step.op == Op::kFree) return block == nullptr;
  if (step.op != Op::kMalloc && step.op != Op::kRealloc) return false;
  return !(block != nullptr ? model_->clone()->reallocate(block->offset, step.size)
                            : model_->clone()->allocate(step.size));
}

// The first allocated block in the heap that a step printed, other than those that were live before
// and have not been resized.
std::optional<Block> Judge::new_block_shown(std::size_t step, const Live* old) const {
  std::string info;  // Without whatever else was printed.
  for (const std::string_view line : split_lines(run_.output(step))) {
    if (rules_.heap_shown(line)) info.append(line).append("\n");
  }
  for (const Block& block : rules_.heap_shown(info).value_or(std::vector<Block>())) {
    if (block.allocated &&
        ((old != nullptr && block.offset == old->offset) || !live_.contains(block.offset)))
      return block;
  }
  return std::nullopt;
}

// Makes the model put the new block where the allocator did, if that space is free.
std::optional<Model::Offset> Judge::follow_placement(const Step& step, const Observation& seen,
                                                     const Live* old) {
  const bool is_bad_pointer = old == nullptr && seen.passed != kNullAddress;
  if (is_bad_pointer || step.size == 0) return std::nullopt;
  const std::uint64_t needed = model_->needed(step.size);
  const std::optional<Block> chosen =
      rules_.fixes_addresses ? Block{seen.returned - model_->header_bytes(), needed, true}
                             : new_block_shown(step_ + 1, old);
  // A block may take a rest that is too small to stay free. Any other size is a mistake of its own.
  if (!chosen || chosen->size < needed || chosen->size >= needed + model_->needed(0))
    return std::nullopt;
  // A malloc is followed by moving the block that the rules would give.
  std::unique_ptr<Model> attempt = model_->clone();
  const std::optional<Model::Offset> from =
      old != nullptr ? old->offset : attempt->allocate(step.size);
  if (!from || !attempt->replace(*from, *chosen)) return std::nullopt;
  model_ = std::move(attempt);
  return chosen->offset;
}

// If a request made a choice that the rules allow, makes the model follow it, and returns the new
// block. A realloc's choice is read from the heap that the driver had printed after it.
std::optional<Model::Offset> Judge::follow_choice(const Step& step, const Observation& seen,
                                                  const Live* old) {
  const Conventions& conventions = model_->conventions();
  if (seen.returned == kNullAddress) return std::nullopt;
  if (step.size == 0 && seen.passed == kNullAddress &&
      conventions.size_zero == Conventions::SizeZero::kEither)
    return model_->allocate(0);
  if (old == nullptr || step.size == 0 || conventions.realloc == Conventions::Realloc::kAsIfFreed)
    return rules_.follows_placement ? follow_placement(step, seen, old) : std::nullopt;

  const std::optional<Block> chosen = new_block_shown(step_, old);
  const bool is_allowed = chosen && chosen->size >= model_->needed(step.size) &&
                          (chosen->offset == old->offset) == (seen.returned == seen.passed) &&
                          model_->replace(old->offset, *chosen);
  return is_allowed ? std::optional(chosen->offset) : std::nullopt;
}

}  // namespace buddylab
