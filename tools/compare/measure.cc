#include "tools/compare/measure.h"

#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <unordered_map>

#include "allocator/break.h"
#include "allocator/survey.h"

namespace buddylab {
namespace {

constexpr std::uint64_t kSamples = 200;

bool is_call(const Step& step) {
  return step.op == Op::kMalloc || step.op == Op::kRealloc || step.op == Op::kFree;
}

double cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

// Makes the calls of a trace and nothing else. A Replay also fills and checks the blocks, which
// would take far longer than the calls that are being timed.
class Player {
 public:
  struct Outcome {
    void* passed = nullptr;
    void* returned = nullptr;
  };

  // Starts `heap` afresh, and plays the steps up to init.
  Player(const Trace& trace, const Functions& allocator, Simulator& heap)
      : allocator_(allocator), heap_(heap), use_(heap), variables_(trace.names.size()) {
    move_break(address_of(heap.start()));
    heap.set_limit(Simulator::kNoLimit);
    const Step& init = trace.init();
    for (const Step& limit : std::span(trace.steps.data(), &init)) play(limit);
    allocator.init(heap.start(), init.initial_size, init.min_size);
    rest = std::span(&init + 1, trace.steps.data() + trace.steps.size());
  }

  Outcome play(const Step& step) {
    Outcome outcome;
    const auto size = static_cast<std::uint32_t>(step.size);
    if (is_variable(step.pointer)) {
      outcome.passed = reinterpret_cast<void*>(variables_[step.pointer] + step.offset);
    } else if (step.pointer == kOutside) {
      outcome.passed = this;
    }
    if (step.op == Op::kMalloc) {
      outcome.returned = allocator_.malloc(heap_.start(), size);
    } else if (step.op == Op::kFree) {
      allocator_.free(heap_.start(), outcome.passed);
    } else if (step.op == Op::kRealloc) {
      outcome.returned = allocator_.realloc(heap_.start(), outcome.passed, size);
    } else if (step.op == Op::kLimit) {
      heap_.set_limit(step.size == kLimitOff ? Simulator::kNoLimit : heap_.size() + step.size);
    }
    if (step.result != kNoName) variables_[step.result] = address_of(outcome.returned);
    return outcome;
  }

  std::span<const Step> rest;

 private:
  Functions allocator_;
  Simulator& heap_;
  Simulator::Use use_;
  std::vector<std::uintptr_t> variables_;
};

// Keeps a Measurement up to date with what the calls did.
class Tally {
 public:
  explicit Tally(Measurement& result) : result_(result) {}

  void count(const Step& step, const Player::Outcome& outcome) {
    const auto old = sizes_.find(outcome.passed);
    const bool valid = outcome.passed == nullptr || old != sizes_.end();
    if (step.size != 0 && outcome.returned == nullptr) {
      result_.failed += valid;
      return;
    }
    if (old != sizes_.end()) requested_ -= sizes_.extract(old).mapped();
    if (outcome.returned == nullptr) return;
    requested_ += sizes_[outcome.returned] = step.size;
    lowest_ = std::min(lowest_, address_of(outcome.returned));
    result_.peak_requested = std::max(result_.peak_requested, requested_);
    reach(address_of(outcome.returned) + step.size - lowest_);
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
                    std::uint64_t calls, Patience patience) {
  const std::string name(variant.name);
  Player player(trace, variant.functions, heap);
  if (heap.size() == 0 || variant.blocks(heap.start()).empty()) {
    return {.variant = name, .problem = "it cannot make this heap"};
  }
  Measurement result{.variant = name};
  Tally tally(result);
  tally.sample(0, variant.blocks(heap.start()));
  // A second, and five microseconds a call: some ten times what a logarithmic allocator needs.
  double deadline = cpu_seconds() + 1;
  std::uint64_t done = 0;
  for (const Step& step : player.rest) {
    const Player::Outcome outcome = player.play(step);
    if (!is_call(step)) continue;
    tally.count(step, outcome);
    deadline += 5e-6;
    if (++done % 1024 == 0 && patience == Patience::kGiveUp && cpu_seconds() > deadline) {
      return {.variant = name,
              .problem = fmt::format("too slow; to wait for it, give --variant {}", name)};
    }
    if (done * kSamples >= result.samples.size() * calls) {
      const double before = cpu_seconds();
      tally.sample(done, variant.blocks(heap.start()));
      deadline += cpu_seconds() - before;
    }
  }
  result.reserved = heap.peak();
  return result;
}

// The best of a few runs, on pages that observe() has already brought in.
double seconds_to_play(const Trace& trace, const Variant& variant, Simulator& heap) {
  const double start = cpu_seconds();
  double best = 0;
  for (int run = 0; run == 0 || (run < 5 && cpu_seconds() - start < 0.1); ++run) {
    Player player(trace, variant.functions, heap);
    const double before = cpu_seconds();
    for (const Step& step : player.rest) player.play(step);
    const double spent = cpu_seconds() - before;
    best = run == 0 ? spent : std::min(best, spent);
  }
  return best;
}

}  // namespace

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

Comparison compare(const Trace& trace, std::span<const Variant> variants, Patience patience) {
  const auto calls = static_cast<std::uint64_t>(std::ranges::count_if(trace.steps, is_call));
  Comparison comparison{trace.source, trace.description, trace.init().initial_size,
                        trace.init().min_size, calls};
  for (const Variant& variant : variants) {
    Simulator heap;
    Measurement result = observe(trace, variant, heap, calls, patience);
    if (result.problem.empty() && calls > 0) {
      result.nanoseconds = seconds_to_play(trace, variant, heap) * 1e9 / static_cast<double>(calls);
    }
    comparison.results.push_back(std::move(result));
  }
  return comparison;
}

}  // namespace buddylab
