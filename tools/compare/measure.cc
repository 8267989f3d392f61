#include "tools/compare/measure.h"

#include <algorithm>

#include <unordered_map>

#include "allocator/break.h"
#include "allocator/heap.h"
#include "allocator/survey.h"
#include "golden/replay/player.h"
#include "golden/replay/variants.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/cpu_time.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

constexpr std::uint64_t kSamples = 200;

bool is_call(const Step& step) {
  return step.op == Op::kMalloc || step.op == Op::kRealloc || step.op == Op::kFree;
}

// Empties the heap and plays the steps up to init. Returns the steps after it.
std::span<const Step> start_afresh(const Trace& trace, Simulator& memory,
                                   Player<SimulatedHeap>& player) {
  move_break(address_of(memory.start()));
  memory.set_limit(Simulator::kNoLimit);
  const std::size_t count = &trace.init() - trace.steps.data() + 1;
  for (const Step& step : std::span(trace.steps).first(count)) player.play(step);
  return std::span(trace.steps).subspan(count);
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

Measurement observe(const Trace& trace, const Variant& variant, Simulator& heap,
                    std::uint64_t calls, SlowVariants slow_variants) {
  const std::string name(variant.name);
  const SimulatedHeap allocator(variant.functions, heap);
  Player player(allocator, trace.names.size());
  const std::span<const Step> steps = start_afresh(trace, heap, player);
  if (heap.size() == 0 || variant.blocks(heap.start()).empty()) {
    return {.variant = name, .outcome = Measurement::Outcome::kNoHeap};
  }
  Measurement result{.variant = name};
  Accumulator accumulator(result);
  accumulator.sample(0, variant.blocks(heap.start()));
  // Allow one second plus five microseconds for each call, which is about ten times what an
  // allocator with logarithmic calls needs.
  double deadline = cpu_seconds() + 1;
  std::uint64_t done = 0;
  for (const Step& step : steps) {
    if (step.op == Op::kInfo) continue;
    const Call call = player.play(step);
    if (!is_call(step)) continue;
    accumulator.count(step, call);
    deadline += 5e-6;
    if (++done % 1024 == 0 && slow_variants == SlowVariants::kGiveUp && cpu_seconds() > deadline) {
      return {.variant = name, .outcome = Measurement::Outcome::kTooSlow};
    }
    if (done * kSamples >= result.samples.size() * calls) {
      const double before = cpu_seconds();
      accumulator.sample(done, variant.blocks(heap.start()));
      deadline += cpu_seconds() - before;
    }
  }
  result.reserved = heap.peak();
  return result;
}

// Times the trace, and returns the fastest of up to five runs. observe() has already touched the
// heap's pages, so page faults are not timed. No block is filled or checked, since that would take
// far longer than the calls themselves.
double seconds_to_play(const Trace& trace, const Variant& variant, Simulator& heap) {
  const double start = cpu_seconds();
  double best = 0;
  for (int run = 0; run == 0 || (run < 5 && cpu_seconds() - start < 0.1); ++run) {
    const SimulatedHeap allocator(variant.functions, heap);
    Player player(allocator, trace.names.size());
    const std::span<const Step> steps = start_afresh(trace, heap, player);
    const double before = cpu_seconds();
    for (const Step& step : steps) {
      if (step.op != Op::kInfo) player.play(step);
    }
    const double spent = cpu_seconds() - before;
    best = run == 0 ? spent : std::min(best, spent);
  }
  return best;
}

}  // namespace

std::string Measurement::problem() const {
  if (has_figures()) return "";
  return outcome == Outcome::kNoHeap ? "it cannot make this heap"
                                     : "too slow; to wait for it, give --variant " + variant;
}

double Measurement::utilisation() const {
  return peak_heap == 0 ? 0 : static_cast<double>(peak_requested) / static_cast<double>(peak_heap);
}

double Measurement::mean(double Sample::* figure) const {
  double sum = 0;
  int count = 0;
  for (const Sample& sample : samples) {
    if (sample.used == 0) continue;
    sum += sample.*figure;
    ++count;
  }
  return count == 0 ? 0 : sum / count;
}

Comparison compare(const Trace& trace, std::span<const Variant> variants,
                   SlowVariants slow_variants) {
  const auto calls = static_cast<std::uint64_t>(std::ranges::count_if(trace.steps, is_call));
  Comparison comparison{trace.source, trace.description, trace.init().initial_size,
                        trace.init().min_size, calls};
  for (const Variant& variant : variants) {
    Simulator heap;
    Measurement result = observe(trace, variant, heap, calls, slow_variants);
    if (result.has_figures() && calls > 0) {
      result.nanoseconds = seconds_to_play(trace, variant, heap) * 1e9 / static_cast<double>(calls);
    }
    comparison.results.push_back(std::move(result));
  }
  return comparison;
}

}  // namespace buddylab
