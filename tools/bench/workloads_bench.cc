// Synthetic workloads. An operation is one call, and no workload touches the blocks that it gets.
#include <algorithm>
#include <cmath>
#include <ctime>
#include <random>
#include <vector>

#include "tools/bench/subjects.h"

namespace buddylab::bench {
namespace {

// How many random values are drawn in advance: too many for a branch predictor to learn.
constexpr std::size_t kDraws = std::size_t{1} << 20;

// Request sizes, log-uniform from 16 to 4096 bytes.
const std::vector<std::uint16_t>& random_sizes() {
  static const auto sizes = [] {
    std::mt19937 engine(1);
    std::uniform_real_distribution<double> order(4, 12);
    std::vector<std::uint16_t> drawn(kDraws);
    for (auto& size : drawn) size = static_cast<std::uint16_t>(std::exp2(order(engine)));
    return drawn;
  }();
  return sizes;
}

std::vector<std::uint32_t> random_indices(std::uint32_t count) {
  std::mt19937 engine(2);
  std::vector<std::uint32_t> drawn(kDraws);
  for (auto& index : drawn) index = engine() % count;
  return drawn;
}

// Blocks that are live at the start of a workload, and freed at its end.
template <class Subject>
class Population {
 public:
  explicit Population(const Subject& heap) : heap_(heap) {}
  ~Population() {
    for (void* block : blocks) heap_.free(block);
  }

  // Skips the benchmark if the allocator runs out of memory, or would take minutes.
  template <class SizeOf>
  bool fill(benchmark::State& state, std::size_t count, SizeOf size_of) {
    const std::clock_t start = std::clock();
    while (blocks.size() < count) {
      blocks.push_back(heap_.malloc(size_of(blocks.size())));
      if (blocks.back() == nullptr) return skip(state, "out of memory");
      if (blocks.size() % 4096 == 0 && too_slow(std::clock() - start)) {
        return skip(state, "too slow with this many blocks");
      }
    }
    return true;
  }

  std::vector<void*> blocks;

 private:
  // Whether filling has taken more than 10 microseconds for each block.
  bool too_slow(std::clock_t spent) const {
    return static_cast<double>(spent) / CLOCKS_PER_SEC > 1e-5 * static_cast<double>(blocks.size());
  }

  static bool skip(benchmark::State& state, const char* reason) {
    state.SkipWithError(reason);
    return false;
  }

  const Subject& heap_;
};

// Registers a workload that keeps `live` blocks. Each step passes a random block and a random size
// to `replace`, which makes `calls` allocator calls.
template <class Replace>
void add_turnover(const char* name, std::uint32_t live, int calls, Replace replace) {
  add_for_every_allocator(name, [=](benchmark::State& state, const auto& heap) {
    const std::vector<std::uint16_t>& sizes = random_sizes();
    const std::vector<std::uint32_t> block_indices = random_indices(live);
    Population population(heap);
    if (!population.fill(state, live, [&](std::size_t i) { return sizes[kDraws - 1 - i]; })) return;
    std::size_t draw = 0;
    const auto step = [&] {
      void*& block = population.blocks[block_indices[draw]];
      block = replace(heap, block, sizes[draw]);
      draw = (draw + 1) % kDraws;
    };
    // Holes take a few generations to reach their steady state.
    for (std::uint32_t i = 0; i < 3 * live; ++i) step();
    for ([[maybe_unused]] auto iteration : state) step();
    state.SetItemsProcessed(calls * state.iterations());
    if (std::ranges::count(population.blocks, nullptr) != 0) state.SkipWithError("out of memory");
  });
}

constexpr auto kFreeAndMalloc = [](const auto& heap, void* block, std::uint32_t size) {
  heap.free(block);
  return heap.malloc(size);
};

constexpr auto kRealloc = [](const auto& heap, void* block, std::uint32_t size) {
  return heap.realloc(block, size);
};

constexpr auto kPingPong = [](benchmark::State& state, const auto& heap) {
  for ([[maybe_unused]] auto iteration : state) heap.free(heap.malloc(16));
  state.SetItemsProcessed(2 * state.iterations());
};

// A hard case for a buddy allocator: 16 splits and 16 merges, away from the end of the arena.
constexpr auto kPingPongInHole = [](benchmark::State& state, const auto& heap) {
  void* const hole = heap.malloc(1 << 20);
  void* const wall = heap.malloc(1 << 20);
  heap.free(hole);
  kPingPong(state, heap);
  heap.free(wall);
};

// Grows one block to `size` bytes, one byte at a time.
void add_growth(const char* name, std::uint32_t size) {
  add_for_every_allocator(name, [=](benchmark::State& state, const auto& heap) {
    for ([[maybe_unused]] auto iteration : state) {
      void* block = nullptr;
      for (std::uint32_t length = 1; length <= size; ++length) block = heap.realloc(block, length);
      heap.free(block);
    }
    state.SetItemsProcessed(size * state.iterations());
  });
}

constexpr auto kFillAndDrain = [](benchmark::State& state, const auto& heap) {
  constexpr std::size_t kBlocks = std::size_t{1} << 20;
  if (!Population(heap).fill(state, kBlocks, [](std::size_t) { return 16; })) return;
  std::mt19937 engine(3);
  std::vector<void*> blocks(kBlocks);
  for ([[maybe_unused]] auto iteration : state) {
    for (void*& block : blocks) block = heap.malloc(16);
    state.PauseTiming();
    std::ranges::shuffle(blocks, engine);
    state.ResumeTiming();
    for (void* block : blocks) heap.free(block);
  }
  state.SetItemsProcessed(static_cast<std::int64_t>(2 * kBlocks) * state.iterations());
};

[[maybe_unused]] const bool kRegistered = [] {
  add_turnover("churn-1k", 1'000, 2, kFreeAndMalloc);
  add_turnover("churn-100k", 100'000, 2, kFreeAndMalloc);
  add_for_every_allocator("ping-pong", kPingPong);
  // Only one iteration: a second would start from shuffled free lists, which slows glibc several
  // times over.
  add_for_every_allocator("fill-and-drain", kFillAndDrain, 1);
  add_for_every_allocator("ping-pong-in-hole", kPingPongInHole);
  add_turnover("realloc-1k", 1'000, 1, kRealloc);
  add_growth("grow-100k", 100'000);
  add_growth("grow-1m", 1'000'000);
  return true;
}();

}  // namespace
}  // namespace buddylab::bench
