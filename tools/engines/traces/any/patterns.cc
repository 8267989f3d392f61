#include "tools/engines/traces/any/patterns.h"

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <utility>

#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/rng.h"

namespace buddylab {
namespace {

// Writes a trace call by call.
struct Calls {
  Name malloc(std::uint64_t size) {
    return trace.steps
        .emplace_back(Step{.op = Op::kMalloc, .result = trace.add_name(), .size = size})
        .result;
  }
  Name realloc(Name block, std::uint64_t size) {
    return trace.steps
        .emplace_back(
            Step{.op = Op::kRealloc, .result = trace.add_name(), .pointer = block, .size = size})
        .result;
  }
  void free(Name block) { trace.steps.push_back({.op = Op::kFree, .pointer = block}); }
  void free_all(std::vector<Name>& blocks) {
    for (const Name block : std::exchange(blocks, {})) free(block);
  }

  Trace trace{.steps = {{.op = Op::kInit}}};
};

// Allocates `count` blocks of one size, each with a small one after it that is never freed. So when
// they are freed, they cannot merge.
std::vector<Name> pinned(Calls& calls, std::size_t count, std::uint64_t size) {
  std::vector<Name> blocks(count);
  for (Name& block : blocks) {
    block = calls.malloc(size);
    calls.malloc(24);
  }
  return blocks;
}

void refill(Calls& calls, std::vector<Name>& blocks, std::size_t count, std::uint64_t size) {
  for (std::size_t i = 0; i < count; ++i) blocks.push_back(calls.malloc(size));
}

// In each of these, `scale` is the number of KiB that may be live.
void alternating(Calls& calls, std::size_t scale, Rng& rng) {
  std::vector<Name> blocks = pinned(calls, 2 * scale, rng.between(100, 110));
  calls.free_all(blocks);
  refill(calls, blocks, 2 * scale, rng.between(400, 440));
}

// The small holes are newer than the large in the first round and older in the second, and they lie
// lower. So in whatever order a single list is kept, they are in the way.
void pinholes(Calls& calls, std::size_t scale, Rng& rng) {
  std::vector<Name> small = pinned(calls, 4 * scale, rng.between(17, 24));
  const std::uint64_t unit = rng.between(80, 95);
  const std::uint64_t sizes[] = {8 * unit, 4 * unit, 2 * unit};
  std::vector<Name> large;
  for (const std::uint64_t size : sizes)
    std::ranges::copy(pinned(calls, scale / 2, size), std::back_inserter(large));
  for (int round = 0; round < 2; ++round) {
    calls.free_all(large);
    calls.free_all(small);
    for (const std::uint64_t size : sizes) refill(calls, large, scale / 2, size);
  }
}

void merging(Calls& calls, std::size_t scale, Rng& rng) {
  for (std::size_t round = 0; round < 20; ++round) {
    std::vector<Name> parts(std::max<std::size_t>(2, 100 - 4 * round));
    const std::uint64_t total = 256 * scale;
    for (Name& part : parts)
      part = calls.malloc(
          std::max<std::uint64_t>(1, total / parts.size() * rng.between(90, 100) / 100));
    rng.shuffle(parts);
    calls.free_all(parts);
    calls.free(calls.malloc(total * 7 / 8));
  }
}

void growing(Calls& calls, std::size_t scale, Rng& rng) {
  std::uint64_t size = 32 * scale;
  Name buffer = calls.malloc(size);
  Name small = calls.malloc(64);
  for (std::size_t i = 0; i < scale / 2; ++i) {
    buffer = calls.realloc(buffer, size += rng.between(64, 128));
    calls.free(std::exchange(small, calls.malloc(64)));
  }
}

struct Design {
  const char* name;
  const char* description;
  void (*write)(Calls&, std::size_t, Rng&);
  bool needs_realloc = false;
};

constexpr Design kDesigns[] = {
    {"workloads/alternating",
     "Small and large blocks in turn. The large are freed, and larger ones are asked for.",
     alternating},
    {"workloads/pinholes", "Large holes have to be found among many small ones.", pinholes},
    {"workloads/merging", "Many blocks are freed to make room for one, over and over.", merging},
    {"workloads/growing", "One block keeps growing among small ones.", growing, true},
};

}  // namespace

std::vector<NamedTraces> pattern_workloads(std::uint64_t seed, std::uint64_t most_live_bytes,
                                           bool has_realloc) {
  constexpr std::uint64_t kLargestScale = 1200;
  std::vector<NamedTraces> all;
  for (const Design& design : kDesigns) {
    if (design.needs_realloc && !has_realloc) continue;
    Rng rng(seed, design.name);
    Calls calls;
    design.write(calls, std::min(most_live_bytes / 1024, kLargestScale), rng);
    all.push_back({design.name, design.description, {renamed(calls.trace)}});
  }
  return all;
}

}  // namespace buddylab
