// Measures how the cost of each fit policy grows with the heap, and compares it with FitModel's
// plain list. Each step frees a random live block and allocates a new one, with a size that is
// log-uniform from 16 to 4096 bytes.
#include <benchmark/benchmark.h>

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "allocator/fit/heap.h"
#include "allocator/heap.h"
#include "golden/model/fit_model.h"
#include "golden/model/model.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::bench {
namespace {

// A set of live blocks, of which each step replaces a random one. `Handle` is a pointer for a real
// heap and an offset for a model.
template <class Handle>
class Churn {
 public:
  explicit Churn(std::vector<Handle> blocks) : blocks_(std::move(blocks)) {
    std::mt19937 engine(1);
    std::uniform_real_distribution<double> order(4, 12);
    for (Draw& draw : draws_) {
      draw = {static_cast<std::uint32_t>(engine() % blocks_.size()),
              static_cast<std::uint32_t>(std::exp2(order(engine)))};
    }
  }

  // `replace` frees a block and allocates another of the given size.
  void step(auto replace) {
    const Draw& draw = draws_[drawn_++ % draws_.size()];
    blocks_[draw.block_index] = replace(blocks_[draw.block_index], draw.size);
  }

  void time(benchmark::State& state, auto replace) {
    for ([[maybe_unused]] auto iteration : state) step(replace);
    state.SetItemsProcessed(2 * state.iterations());
  }

 private:
  struct Draw {
    std::uint32_t block_index;
    std::uint32_t size;
  };

  std::vector<Handle> blocks_;
  std::vector<Draw> draws_ = std::vector<Draw>(1 << 20);
  std::size_t drawn_ = 0;
};

// A heap of `init 28 4` that has run long enough to reach its steady state. By then next fit and
// worst fit have touched the whole arena, so page faults do not distort the timing.
template <class H>
class AgedHeap {
 public:
  explicit AgedHeap(std::size_t live) : churn_(std::vector<void*>(live)) {
    const Simulator::Use use(simulator_);
    H::init(simulator_.start(), 28, 4);
    for (int i = 0; i < 1'000'000; ++i) churn_.step(replacer());
  }

  void time(benchmark::State& state) {
    // Warm up first, because the CPU's caches still hold the previous benchmark's heap.
    for (int i = 0; i < 30'000; ++i) churn_.step(replacer());
    churn_.time(state, replacer());
  }

  // Times the list model. It starts from a copy of this heap's blocks, because ageing the model
  // itself would take minutes.
  void time_model(benchmark::State& state, FitPolicy policy) const {
    std::vector<Block> blocks;
    std::vector<Model::Offset> live;
    H(simulator_.start()).walk([&](const Block& block) {
      blocks.push_back(block);
      if (block.allocated) live.push_back(block.offset);
    });
    FitModel model(policy, blocks, 16);
    Churn(live).time(state, [&](Model::Offset block, std::uint32_t size) {
      model.release(block);
      return model.allocate(size).value();
    });
  }

 private:
  auto replacer() const {
    return [start = simulator_.start()](void* block, std::uint32_t size) {
      H(start).release(block);
      void* const fresh = H(start).allocate(size);
      if (fresh == nullptr) throw std::bad_alloc();
      return fresh;
    };
  }

  Simulator simulator_;
  Churn<void*> churn_;
};

// Ageing takes a second or two, so all repetitions share one heap.
template <class H, std::size_t live>
AgedHeap<H>& aged() {
  static AgedHeap<H> heap(live);
  return heap;
}

template <class H>
void add_policy(const std::string& name, FitPolicy policy) {
  using benchmark::State;
  const auto add = [&](const char* suffix, auto body) {
    benchmark::RegisterBenchmark(("scaling-" + name + suffix).c_str(), body);
  };
  const auto large = [](State& state) { aged<H, 100'000>().time(state); };
  add("/1k", [](State& state) { aged<H, 1'000>().time(state); });
  add("/100k", large);
  add("-model/tree-100k", large);
  add("-model/list-100k", [=](State& state) { aged<H, 100'000>().time_model(state, policy); });
}

[[maybe_unused]] const bool kFitsRegistered = [] {
  add_policy<fit::FirstFit>("first-fit", FitPolicy::kFirst);
  add_policy<fit::NextFit>("next-fit", FitPolicy::kNext);
  add_policy<fit::BestFit>("best-fit", FitPolicy::kBest);
  add_policy<fit::WorstFit>("worst-fit", FitPolicy::kWorst);
  return true;
}();

}  // namespace
}  // namespace buddylab::bench
