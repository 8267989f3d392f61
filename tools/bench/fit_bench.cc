// How the cost of a fit policy grows with the heap, and how it stands to the list model's.
// The workload is churn: free a random live block, and allocate a log-uniform 16 to 4096 bytes.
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

// Live blocks of either kind: pointers for a heap, offsets for a model.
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
    blocks_[draw.victim] = replace(blocks_[draw.victim], draw.size);
  }

  void time(benchmark::State& state, auto replace) {
    for ([[maybe_unused]] auto iteration : state) step(replace);
    state.SetItemsProcessed(2 * state.iterations());
  }

 private:
  struct Draw {
    std::uint32_t victim;
    std::uint32_t size;
  };

  std::vector<Handle> blocks_;
  std::vector<Draw> draws_ = std::vector<Draw>(1 << 20);
  std::size_t drawn_ = 0;
};

// A heap of `init 28 4` in its steady state. Next and worst fit have been once round the arena, so
// the time that is measured is not that of page faults.
template <class H>
class AgedHeap {
 public:
  explicit AgedHeap(std::size_t live) : churn_(std::vector<void*>(live)) {
    const Simulator::Use use(simulator_);
    H::init(simulator_.start(), 28, 4);
    for (int i = 0; i < 1'000'000; ++i) churn_.step(replacer());
  }

  void time(benchmark::State& state) {
    for (int i = 0; i < 30'000; ++i) churn_.step(replacer());  // The caches hold another heap.
    churn_.time(state, replacer());
  }

  // The list model starts from the same blocks, which it would take minutes to build up.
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
