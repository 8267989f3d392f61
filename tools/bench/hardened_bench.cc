// The mm_* functions with 1,000 live blocks of 256 bytes, beside glibc and memcpy, in heaps of
// three sizes. Each operation takes a block at random.
#include <array>
#include <cstring>
#include <random>
#include <string>
#include <vector>

#include "allocator/compat/rover/allocator.h"
#include "tools/bench/subjects.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::bench {
namespace {

constexpr std::size_t kLiveBlocks = 1000;
constexpr std::uint32_t kSize = 256;

class GlibcHeap {
 public:
  void* malloc() const { return heap_.malloc(kSize); }
  void free(void* block) const { heap_.free(block); }
  bool read(void* block, void* to) const { return copy_(to, block, kSize) != nullptr; }
  bool write(void* block, const void* from) const { return copy_(block, from, kSize) != nullptr; }

 private:
  SystemHeap heap_{SystemHeap::kLibraries[0]};
  // The pointer is volatile so that the compiler cannot inline or remove the copy.
  void* (*volatile copy_)(void*, const void*, std::size_t) = std::memcpy;
};

class HardenedHeap {
 public:
  explicit HardenedHeap(std::size_t bytes) {
    mm_init(static_cast<std::uint8_t*>(memory_.sbrk(static_cast<std::int32_t>(bytes))), bytes);
  }

  void* malloc() const { return mm_malloc(kSize); }
  void free(void* block) const { mm_free(block); }
  bool read(void* block, void* to) const { return mm_read(block, 0, to, kSize) == kSize; }
  bool write(void* block, const void* from) const {
    return mm_write(block, 0, from, kSize) == kSize;
  }

 private:
  // Its pages cost nothing until they are touched, and all zeros is a valid pattern for mm_init.
  Simulator memory_;
};

// Times operation(heap, block, buffer), which returns whether it succeeded.
template <class Heap, class Operation>
void measure(benchmark::State& state, const Heap& heap, Operation operation) {
  std::array<std::uint8_t, kSize> buffer{1};
  std::vector<void*> blocks(kLiveBlocks);
  for (void*& block : blocks) heap.write(block = heap.malloc(), buffer.data());
  std::minstd_rand random;
  std::vector<std::uint16_t> order(1 << 16);
  for (std::uint16_t& index : order) index = random() % kLiveBlocks;

  std::uint16_t next = 0;
  for (auto _ : state) {
    if (!operation(heap, blocks[order[next++]], buffer.data()))
      state.SkipWithError("a call failed");
  }
  for (void* block : blocks) heap.free(block);
}

template <class Operation>
void add(const std::string& workload, const char* peer, Operation operation) {
  benchmark::RegisterBenchmark((workload + '/' + peer).c_str(), [=](benchmark::State& state) {
    measure(state, GlibcHeap(), operation);
  });
  for (const std::size_t mebibytes : {1, 16, 256}) {
    benchmark::RegisterBenchmark(
        (workload + "/hardened-" + std::to_string(mebibytes) + "MiB").c_str(),
        [=](benchmark::State& state) { measure(state, HardenedHeap(mebibytes << 20), operation); });
  }
}

[[maybe_unused]] const bool kRoverRegistered = [] {
  const auto replace = [](const auto& heap, void*& block, std::uint8_t*) {
    heap.free(block);
    return (block = heap.malloc()) != nullptr;
  };
  const auto write = [](const auto& heap, void* block, std::uint8_t* buffer) {
    return heap.write(block, buffer);
  };
  add("rover-free-malloc", "glibc", replace);
  add("rover-read", "memcpy",
      [](const auto& heap, void* block, std::uint8_t* buffer) { return heap.read(block, buffer); });
  add("rover-write", "memcpy", write);
  // Freeing a block that was written checks its payload too.
  add("rover-free-malloc-write", "glibc",
      [=](const auto& heap, void*& block, std::uint8_t* buffer) {
        return replace(heap, block, buffer) && write(heap, block, buffer);
      });
  return true;
}();

}  // namespace
}  // namespace buddylab::bench
