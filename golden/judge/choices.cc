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
  return model_ && model_->conventions().leave_choices() && is_variable(step.pointer) &&
         live_at(address_passed(step)) == nullptr && step_ < first_edge_call(trace_, rules_.model);
}

// For a step that did not return. To end the program is to call exit or abort, and not to crash.
bool Judge::may_end_program(const Step& step) const {
  if (!rules_.fixes_addresses || !model_ ||
      (run_.ending.kind != Ending::Kind::kExited && run_.ending.signal != SIGABRT))
    return false;
  const Live* const block = live_at(address_passed(step));
  if (step.op == Op::kFree) return block == nullptr;
  if (step.op != Op::kMalloc && step.op != Op::kRealloc) return false;
  return !(block != nullptr ? model_->clone()->reallocate(block->offset, step.size)
                            : model_->clone()->allocate(step.size));
}

// If a request made a choice that the rules allow, makes the model follow it, and returns the new
// block. A realloc's choice is read from the heap that the driver had printed after it.
std::optional<Model::Offset> Judge::follow_choice(const Step& step, const Observation& seen,
                                                  const Live* old) {
  const Conventions& conventions = model_->conventions();
  if (seen.returned == kNullAddress || !conventions.leave_choices()) return std::nullopt;
  if (step.size == 0 && seen.passed == kNullAddress &&
      conventions.size_zero == Conventions::SizeZero::kEither)
    return model_->allocate(0);
  if (old == nullptr || step.size == 0 || conventions.realloc == Conventions::Realloc::kAsIfFreed)
    return std::nullopt;

  std::string info;  // Without whatever else realloc printed.
  for (const std::string_view line : split_lines(run_.output(step_))) {
    if (rules_.heap_shown(line)) info.append(line).append("\n");
  }
  const std::vector<Block> shown = rules_.heap_shown(info).value_or(std::vector<Block>());
  const auto chosen = std::ranges::find_if(shown, [&](const Block& block) {
    return block.allocated && (block.offset == old->offset || !live_.contains(block.offset));
  });
  const bool is_allowed = chosen != shown.end() && chosen->size >= model_->needed(step.size) &&
                          (chosen->offset == old->offset) == (seen.returned == seen.passed) &&
                          model_->replace(old->offset, *chosen);
  return is_allowed ? std::optional(chosen->offset) : std::nullopt;
}

}  // namespace buddylab
