#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "tests/allocator/watched_heap.h"

namespace buddylab::testing {

struct Step {
  enum Kind : std::uint8_t { kAllocate, kRelease, kReallocate, kReleaseStray, kReallocateStray };

  Kind kind = kAllocate;
  std::size_t size = 1;  // For a stray pointer, also how far it is from a block.
  std::size_t pick = 0;  // Which block, modulo their number.
};

struct Script {
  Setup setup;
  std::vector<Step> steps;
};

// What scripts to make. Ranges include both ends.
struct Shape {
  int scripts = 100;  // A tenth as many under Valgrind.
  int steps = 100;    // At most.
  unsigned smallest_arena = 0;
  unsigned largest_arena = 16;
  unsigned largest_min_size = 6;
};

// Tries `property`, which fails by throwing, on seeded scripts. Returns "" if it holds, and
// otherwise the error and the smallest script that causes it.
std::string find_counterexample(const Shape& shape,
                                const std::function<void(const Script&)>& property);

// Makes the calls of `steps`, with `after_each` between them, and then frees every block.
void play(
    const std::vector<Step>& steps, WatchedHeap& heap,
    const std::function<void()>& after_each = [] {});

}  // namespace buddylab::testing
