#include "golden/replay/replay.h"

#include <algorithm>

#include "allocator/functions.h"
#include "golden/replay/player.h"
#include "golden/trace/step.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {

Replay::Replay(std::span<const Step> steps, std::size_t variable_count, const Functions& allocator,
               Simulator& memory)
    : steps_(steps),
      memory_(memory),
      heap_(allocator, memory),
      player_(heap_, variable_count),
      contents_(steps.size()) {}

Observation Replay::next() {
  const Step& step = steps_[next_];
  const std::size_t refusals = memory_.refusals();
  Observation seen{.passed = address_in_heap(player_.pointer_of(step), memory_.start()),
                   .status = 1};
  if (step.op == Op::kLimit || step.op == Op::kInit) {
    player_.play(step);
  } else if (has_heap_) {
    play_checking_contents(step, seen);
  }
  if (step.op == Op::kInit) has_heap_ = memory_.size() > 0 || memory_.refusals() == refusals;
  ++next_;
  seen.heap_size = memory_.size();
  seen.refused = memory_.refusals() > refusals;
  seen.has_shrunk = memory_.size() < memory_.peak();
  const auto damage = contents_.sweep(memory_.start() + memory_.size(), done());
  if (damage && seen.damaged == 0) {
    seen.damaged = damage->step;
    seen.damaged_at = damage->at;
  }
  return seen;
}

void Replay::play_checking_contents(const Step& step, Observation& seen) {
  auto* const old = static_cast<std::byte*>(player_.pointer_of(step));
  const auto size = static_cast<std::uint32_t>(step.size);
  // Check the block before it is freed or moved. In a long trace most sweeps are skipped, so damage
  // to it could otherwise go unseen.
  check_block(old, seen);

  const Call call = player_.play(step);
  auto* const block = static_cast<std::byte*>(call.returned);
  seen.returned = address_in_heap(block, memory_.start());
  seen.status = call.status;

  const bool old_is_gone = step.op == Op::kFree ? call.status == 0 : block != nullptr || size == 0;
  const auto filled = old != nullptr && old_is_gone ? contents_.remove(old) : std::nullopt;
  if (!in_heap(block, size)) return;
  if (filled && seen.damaged == 0) {
    if (const auto at = contents_.compare(*filled, block, std::min(size, filled->size))) {
      seen.damaged = next_;
      seen.damaged_at = *at;
    }
  }
  if (fills_) contents_.add(block, size, next_);
}

void Replay::check_block(std::byte* block, Observation& seen) const {
  const auto filled = contents_.find(block);
  if (!filled || !in_heap(block, filled->size)) return;
  if (const auto at = contents_.compare(*filled, block, filled->size)) {
    seen.damaged = filled->step;
    seen.damaged_at = *at;
  }
}

bool Replay::in_heap(const void* block, std::uint64_t size) const {
  const Address address = address_in_heap(block, memory_.start());
  return address >= 0 && static_cast<std::uint64_t>(address) + size <= memory_.size();
}

}  // namespace buddylab
