#include "golden/replay.h"

#include <algorithm>

namespace buddylab {

Replay::Replay(std::span<const Step> steps, std::size_t names, const Functions& allocator,
               Simulator& heap)
    : steps_(steps),
      allocator_(allocator),
      heap_(heap),
      use_(heap),
      variables_(names),
      contents_(steps.size()) {}

Observation Replay::next() {
  const Step& step = steps_[next_];
  const std::size_t refusals = heap_.refusals();
  Observation seen{.passed = address_of(resolve(step)), .status = 1};
  if (step.op == Op::kLimit) {
    heap_.set_limit(step.size == kLimitOff ? Simulator::kNoLimit : heap_.size() + step.size);
  } else if (step.op == Op::kInit) {
    allocator_.init(heap_.start(), step.initial_size, step.min_size);
    usable_ = heap_.size() > 0 || heap_.refusals() == refusals;
  } else if (usable_) {
    call(step, seen);
  }
  ++next_;
  seen.heap_size = heap_.size();
  seen.refused = heap_.refusals() > refusals;
  seen.has_shrunk = heap_.size() < heap_.peak();
  const auto damage = contents_.sweep(heap_.start() + heap_.size(), done());
  if (damage && seen.damaged == 0) {
    seen.damaged = damage->step;
    seen.damaged_at = damage->at;
  }
  return seen;
}

void Replay::call(const Step& step, Observation& seen) {
  if (step.op == Op::kMalloc) {
    accept(step, allocator_.malloc(heap_.start(), static_cast<std::uint32_t>(step.size)), seen);
  } else if (step.op == Op::kRealloc) {
    reallocate(step, seen);
  } else if (step.op == Op::kFree) {
    inspect(resolve(step), seen);
    seen.status = allocator_.free(heap_.start(), resolve(step));
    if (seen.status == 0) contents_.remove(resolve(step));
  } else {
    allocator_.info(heap_.start());
  }
}

void Replay::reallocate(const Step& step, Observation& seen) {
  std::byte* const old = resolve(step);
  const auto size = static_cast<std::uint32_t>(step.size);
  inspect(old, seen);
  auto* const block = static_cast<std::byte*>(allocator_.realloc(heap_.start(), old, size));
  const auto payload = block != nullptr || size == 0 ? contents_.remove(old) : std::nullopt;
  if (payload && seen.damaged == 0 && in_heap(block, size)) {
    if (const auto at = contents_.compare(*payload, block, std::min(size, payload->size))) {
      seen.damaged = next_;
      seen.damaged_at = *at;
    }
  }
  accept(step, block, seen);
}

void Replay::accept(const Step& step, void* block, Observation& seen) {
  seen.returned = address_of(block);
  if (step.result != kNoName) variables_[step.result] = reinterpret_cast<std::uintptr_t>(block);
  if (fills_ && in_heap(block, step.size)) {
    contents_.add(static_cast<std::byte*>(block), static_cast<std::uint32_t>(step.size), next_);
  }
}

// The last look at a block, which the sweeps of a long trace may not have reached.
void Replay::inspect(std::byte* block, Observation& seen) const {
  const auto payload = contents_.find(block);
  if (!payload || !in_heap(block, payload->size)) return;
  if (const auto at = contents_.compare(*payload, block, payload->size)) {
    seen.damaged = payload->step;
    seen.damaged_at = *at;
  }
}

std::byte* Replay::resolve(const Step& step) const {
  if (step.pointer == kOutside) {
    return reinterpret_cast<std::byte*>(reinterpret_cast<std::uintptr_t>(heap_.start()) - 4096);
  }
  if (!is_variable(step.pointer)) return nullptr;
  return reinterpret_cast<std::byte*>(variables_[step.pointer] + step.offset);
}

Address Replay::address_of(const void* pointer) const {
  if (pointer == nullptr) return kNullAddress;
  return static_cast<Address>(reinterpret_cast<std::uintptr_t>(pointer) -
                              reinterpret_cast<std::uintptr_t>(heap_.start()));
}

bool Replay::in_heap(const void* block, std::uint64_t size) const {
  const Address address = address_of(block);
  return address >= 0 && static_cast<std::uint64_t>(address) + size <= heap_.size();
}

}  // namespace buddylab
