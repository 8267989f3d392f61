#include "tools/compare/measure.h"

#include <algorithm>
#include <cmath>

#include "allocator/break.h"
#include "allocator/heap.h"
#include "allocator/survey.h"
#include "golden/replay/player.h"
#include "golden/replay/variants.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/cpu_time.h"
#include "tools/compare/accumulator.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

// Empties the heap and plays the steps up to init. Returns the steps after it.
std::span<const Step> start_afresh(const Trace& trace, Simulator& memory,
                                   Player<SimulatedHeap>& player) {
  move_break(address_of(memory.start()));
  memory.set_limit(Simulator::kNoLimit);
  const std::size_t count = &trace.init() - trace.steps.data() + 1;
  for (const Step& step : std::span(trace.steps).first(count)) player.play(step);
  return std::span(trace.steps).subspan(count);
}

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
  if (has_figures() || outcome == Outcome::kGoesWrong) return fault;
  return outcome == Outcome::kNoHeap ? "it cannot make this heap"
                                     : "too slow; to wait for it, give --variant " + variant;
}

double Measurement::utilisation() const {
  return peak_heap == 0 ? 0 : static_cast<double>(peak_requested) / static_cast<double>(peak_heap);
}

double Measurement::mean(double Sample::* figure) const {
  if (samples.empty()) return NAN;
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
