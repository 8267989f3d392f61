#pragma once

#include <benchmark/benchmark.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

#include "allocator/functions.h"
#include "golden/replay/variants.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::bench {

// The allocators that are timed. Both classes make one indirect call for each operation, so neither
// gains an advantage from inlining.

// The malloc of a shared library.
class SystemHeap {
 public:
  struct Library {
    const char* name;
    const char* file;
  };
  static constexpr std::array kLibraries{Library{"glibc", "libc.so.6"},
                                         Library{"mimalloc", "libmimalloc.so.2"},
                                         Library{"jemalloc", "libjemalloc.so.2"}};

  explicit SystemHeap(const Library& library);

  // Player needs this function, but a system allocator has no single heap start. No benchmark uses
  // the `outside` pointer that would be computed from it.
  static void* start() { return nullptr; }
  void* malloc(std::uint32_t size) const { return malloc_(size); }
  int free(void* block) const {
    free_(block);
    return 0;
  }
  void* realloc(void* block, std::uint32_t size) const { return realloc_(block, size); }

 private:
  void* (*malloc_)(std::size_t);
  void (*free_)(void*);
  void* (*realloc_)(void*, std::size_t);
};

// One of our variants, on a fresh heap of `init 28 4`.
class VariantHeap {
 public:
  explicit VariantHeap(const Variant& variant) : calls_(variant.functions) {
    calls_.init(start_, 28, 4);
  }

  void* start() const { return start_; }
  void* malloc(std::uint32_t size) const { return calls_.malloc(start_, size); }
  int free(void* block) const { return calls_.free(start_, block); }
  void* realloc(void* block, std::uint32_t size) const {
    return calls_.realloc(start_, block, size);
  }

 private:
  Simulator simulator_;
  Simulator::Use use_{simulator_};
  void* start_ = simulator_.start();
  Functions calls_;
};

// Registers `workload(state, heap)` as NAME/ALLOCATOR for every allocator. Unless `iterations` is
// given, Google Benchmark picks their number.
template <class Workload>
void add_for_every_allocator(const std::string& name, Workload workload, int iterations = 0) {
  const auto add = [&]<class Subject>(const auto& which) {
    const std::string label = name + '/' + std::string(which.name);
    auto* const added = benchmark::RegisterBenchmark(label.c_str(), [=](benchmark::State& state) {
      const Subject heap(which);
      workload(state, heap);
    });
    if (iterations != 0) added->Iterations(iterations);
  };
  for (const auto& library : SystemHeap::kLibraries) add.template operator()<SystemHeap>(library);
  for (const auto& variant : variants()) add.template operator()<VariantHeap>(variant);
}

}  // namespace buddylab::bench
