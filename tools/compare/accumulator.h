#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "allocator/break.h"
#include "allocator/survey.h"
#include "golden/replay/player.h"
#include "golden/trace/step.h"
#include "tools/compare/measure.h"

namespace buddylab {

// About how many times the heap of a long trace is looked at.
inline constexpr std::uint64_t kSamples = 200;

inline bool is_call(const Step& step) {
  return step.op == Op::kMalloc || step.op == Op::kRealloc || step.op == Op::kFree;
}

// Keeps a Measurement up to date with what the calls did.
class Accumulator {
 public:
  explicit Accumulator(Measurement& result) : result_(result) {}

  void count(const Step& step, const Call& call) {
    const auto old = sizes_.find(call.passed);
    const bool valid = call.passed == nullptr || old != sizes_.end();
    if (step.size != 0 && call.returned == nullptr) {
      result_.failed += valid;
      return;
    }
    if (old != sizes_.end()) requested_ -= sizes_.extract(old).mapped();
    if (call.returned == nullptr) return;
    requested_ += sizes_[call.returned] = step.size;
    lowest_ = std::min(lowest_, address_of(call.returned));
    result_.peak_requested = std::max(result_.peak_requested, requested_);
    reach(address_of(call.returned) + step.size - lowest_);
  }

  void sample(std::uint64_t calls, const std::vector<Block>& blocks) {
    Survey totals;
    for (const Block& block : blocks) {
      totals.add(block);
      if (block.allocated) reach(block.offset + block.size);
    }
    result_.samples.push_back({calls, requested_, totals.used,
                               totals.internal_fragmentation(requested_),
                               totals.external_fragmentation()});
  }

 private:
  void reach(std::uint64_t offset) { result_.peak_heap = std::max(result_.peak_heap, offset); }

  Measurement& result_;
  std::unordered_map<void*, std::uint64_t> sizes_;
  std::uint64_t requested_ = 0;
  std::uintptr_t lowest_ = UINTPTR_MAX;
};

}  // namespace buddylab
