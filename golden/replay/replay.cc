#include "golden/replay/replay.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "allocator/functions.h"
#include "golden/replay/player.h"
#include "golden/trace/step.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {

namespace {

constexpr std::size_t kWatchedBytes = 1024;

}  // namespace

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
  } else if (skips_calls_on_nothing_ && is_variable(step.pointer) &&
             player_.pointer_of({.pointer = step.pointer}) == nullptr) {
    seen.passed = kNullAddress;
    if (step.result != kNoName) player_.clear(step.result);
  } else if (has_heap_) {
    play_checking_contents(step, seen);
    if (skips_calls_on_nothing_ && is_variable(step.pointer) && step.pointer != step.result &&
        seen.returned != kNullAddress)
      player_.clear(step.pointer);
  }
  if (step.op == Op::kInit) has_heap_ = memory_.size() > 0 || memory_.refusals() == refusals;
  ++next_;
  seen.heap_size = heap_size();
  if (step.op == Op::kInfo && searched_slack_ > 0) seen.spill = spill();
  seen.refused = memory_.refusals() > refusals;
  seen.has_shrunk = memory_.size() < memory_.peak();
  const auto damage = contents_.sweep(memory_.start() + heap_size(), done());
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

  std::array<std::byte, kWatchedBytes> above_limit_before;
  const bool is_watched = std::ranges::copy(above_limit(), above_limit_before.begin()).out !=
                          above_limit_before.begin();
  const Call call = player_.play(step);
  const std::span<const std::byte> watched = above_limit();
  for (std::size_t i = 0; is_watched && i < watched.size(); ++i)
    seen.spill += watched[i] != above_limit_before[i] ? 1 : 0;
  auto* const block = static_cast<std::byte*>(call.returned);
  seen.returned = address_in_heap(block, memory_.start());
  seen.status = call.status;

  const bool old_is_gone = step.op == Op::kFree ? call.status == 0 : block != nullptr || size == 0;
  const auto filled = old != nullptr && old_is_gone ? contents_.remove(old) : std::nullopt;
  const std::uint32_t usable = bytes_in_heap(block, size);
  if (usable == 0) return;
  if (filled && seen.damaged == 0) {
    if (const auto at = contents_.compare(*filled, block, std::min(usable, filled->size))) {
      seen.damaged = next_;
      seen.damaged_at = *at;
    }
  }
  if (fills_) contents_.add(block, usable, next_);
}

void Replay::check_block(std::byte* block, Observation& seen) const {
  const auto filled = contents_.find(block);
  if (!filled || bytes_in_heap(block, filled->size) < filled->size) return;
  if (const auto at = contents_.compare(*filled, block, filled->size)) {
    seen.damaged = filled->step;
    seen.damaged_at = *at;
  }
}

std::uint32_t Replay::bytes_in_heap(const void* block, std::uint32_t size) const {
  const auto address = static_cast<std::uint64_t>(address_in_heap(block, memory_.start()));
  if (address >= heap_size()) return 0;
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(size, heap_size() - address));
}

std::span<const std::byte> Replay::above_limit() const {
  if (watched_slack_ < kWatchedBytes ||
      memory_.limit() > memory_.size() + watched_slack_ - kWatchedBytes)
    return {};
  return {memory_.start() + memory_.limit(), kWatchedBytes};
}

std::uint64_t Replay::spill() const {
  const auto is_set = [](std::byte byte) { return byte != std::byte{0}; };
  // Whole stretches of zeros are passed over first, which is much faster than byte by byte.
  constexpr std::size_t kStretch = 4096;
  static constexpr std::byte kZeros[kStretch] = {};
  const std::byte* const start = memory_.start();
  const std::byte* const end = start + memory_.size();
  const std::byte* lowest = start - searched_slack_;
  const std::byte* highest = end + searched_slack_;
  while (lowest + kStretch <= start && std::memcmp(lowest, kZeros, kStretch) == 0)
    lowest += kStretch;
  while (highest >= end + kStretch && std::memcmp(highest - kStretch, kZeros, kStretch) == 0)
    highest -= kStretch;
  lowest = std::find_if(lowest, start, is_set);
  while (highest > end && !is_set(highest[-1])) --highest;
  return static_cast<std::uint64_t>((start - lowest) + (highest - end));
}

}  // namespace buddylab
