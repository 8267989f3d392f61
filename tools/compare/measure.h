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

// The figures from running one trace on one allocator variant.
struct Measurement {
  enum class Outcome { kMeasured, kNoHeap, kTooSlow, kGoesWrong };

  std::string variant;
  Outcome outcome = Outcome::kMeasured;
  std::uint64_t peak_requested = 0;
  std::uint64_t peak_heap = 0;  // How far into the arena the blocks reached.
  std::uint64_t reserved = 0;   // The peak size of the sbrk heap: arena plus bookkeeping.
  std::uint64_t failed = 0;     // Valid requests that got NULL.
  double nanoseconds = 0;       // CPU time per call.
  // One after every call of a short trace, and about 200 evenly spaced ones for a long trace.
  // There are none if the allocator does not show its blocks.
  std::vector<Sample> samples;
  std::string fault;  // For kGoesWrong.

  bool has_figures() const { return outcome == Outcome::kMeasured; }
  // Why there are no figures, in words. Empty if there are.
  std::string problem() const;
  double utilisation() const;
  // The mean of one figure over the samples in which some block is live. NaN if there are no
  // samples.
  double mean(double Sample::* figure) const;
};

struct Comparison {
  std::string trace;
  std::string description;
  unsigned initial_size = 0;
  unsigned min_size = 0;
  std::uint64_t calls = 0;  // The number of malloc, free and realloc calls.
  std::vector<Measurement> results;
};

// Whether to wait for a variant whose calls take longer the more blocks there are.
enum class SlowVariants { kGiveUp, kWait };

// Measures the trace on each variant. With kGiveUp, a variant that is too slow is abandoned, so the
// time taken stays in proportion to the trace's length.
Comparison compare(const Trace& trace, std::span<const Variant> variants,
                   SlowVariants slow_variants);

}  // namespace buddylab
