#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "tests/allocator/checked_heap.h"

namespace buddylab::testing {

// One random call. A stray pointer is one that was returned earlier, or lies near one, and so is
// probably not the start of a live block.
struct HeapCall {
  enum Kind : std::uint8_t { kAllocate, kRelease, kReallocate, kReleaseStray, kReallocateStray };

  Kind kind = kAllocate;
  std::size_t size = 1;  // For a stray pointer, also how far it is from a block.
  std::size_t pick = 0;  // Which block, modulo their number.
};

// A heap to make, and the calls to make on it.
struct CallSequence {
  HeapSetup setup;
  std::vector<HeapCall> calls;
};

// What sequences to generate. The last three are orders, as init takes them. Ranges include both
// ends.
struct SequenceLimits {
  int sequences = 100;  // A tenth as many under Valgrind.
  int calls = 100;      // At most.
  unsigned smallest_arena = 0;
  unsigned largest_arena = 16;
  unsigned largest_min_size = 6;
};

// Runs `property`, which fails by throwing, on random sequences from a fixed seed. Returns "" if it
// always holds, and otherwise the error and the smallest sequence that causes it.
std::string find_counterexample(const SequenceLimits& limits,
                                const std::function<void(const CallSequence&)>& property);

// Makes the calls and then frees every block, running `after_each` after each call and at the end.
// It makes none if sbrk refused the heap's header, which happens only when the test asked for that.
void make_calls(
    const std::vector<HeapCall>& calls, CheckedHeap& heap,
    const std::function<void()>& after_each = [] {});

}  // namespace buddylab::testing
