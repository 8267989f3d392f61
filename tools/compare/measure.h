#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "golden/replay/variants.h"
#include "golden/trace/trace.h"

namespace buddylab {

// The heap after some number of calls. Fragmentation is from 0 to 1, as allocator/survey.h says.
struct Sample {
  std::uint64_t calls = 0;
  std::uint64_t requested = 0;
  std::uint64_t used = 0;
  double internal = 0;
  double external = 0;
};

// One trace on one variant.
struct Measurement {
  enum class Status { kMeasured, kNoHeap, kTooSlow };

  std::string variant;
  Status status = Status::kMeasured;
  std::uint64_t peak_requested = 0;
  std::uint64_t peak_heap = 0;  // How far into the arena the blocks reached.
  std::uint64_t reserved = 0;   // The most that it held from sbrk: the arena and the bookkeeping.
  std::uint64_t failed = 0;     // Valid requests that got NULL.
  double nanoseconds = 0;       // CPU time per call.
  std::vector<Sample> samples;  // After every call of a short trace; 200 of a long one.

  bool has_figures() const { return status == Status::kMeasured; }
  // Why there are no figures, in words. Empty if there are.
  std::string problem() const;
  double utilisation() const;
  // Over the samples that have a live block.
  double mean(double Sample::* figure) const;
};

struct Comparison {
  std::string trace;
  std::string description;
  unsigned initial_size = 0;
  unsigned min_size = 0;
  std::uint64_t calls = 0;  // Of malloc, free and realloc.
  std::vector<Measurement> results;
};

// Whether to wait for a variant whose calls take longer the more blocks there are.
enum class SlowVariants { kGiveUp, kWait };

// Unless it waits, this takes time and memory in proportion to the trace's length.
Comparison compare(const Trace& trace, std::span<const Variant> variants,
                   SlowVariants slow_variants);

}  // namespace buddylab
