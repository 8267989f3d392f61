#include "tools/engines/traces/five_functions/footprint.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "support/text/text.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/memory/memory_checks.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/measure.h"
#include "tools/grader/outcome.h"
#include "tools/submission/build/program.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

std::uint64_t bookkeeping_bytes(const Program& program, const Observation& seen,
                                const std::vector<Block>& blocks, std::uint64_t arena) {
  // An allocator may get its arena from sbrk bit by bit. Only the part that it must have is arena
  // then.
  const bool is_lazy = seen.heap_size + seen.spill + kToleratedOverrun < arena;
  if (is_lazy) {
    const auto last = std::find_if(blocks.rbegin(), blocks.rend(),
                                   [](const Block& block) { return block.allocated; });
    arena = last == blocks.rend() ? 0 : last->offset + last->size;
  }
  return seen.heap_size - std::min(arena, seen.heap_size) + seen.spill + program.writable_bytes();
}

Reading read_footprint(const Program& program, const Rules& rules, const Trace& trace,
                       const Run& run) {
  const std::uint64_t arena = std::uint64_t{1} << trace.init().initial_size;
  Judge judge(trace, run, rules);
  Reading worst{-1, {.cause = cause("footprint")}};
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    if (trace.steps[i].op != Op::kInfo) continue;
    judge.advance(i);
    const std::vector<Block> blocks = judge.blocks();
    const std::uint64_t bytes = bookkeeping_bytes(program, run.steps[i], blocks, arena);
    const double ratio = static_cast<double>(bytes) / static_cast<double>(2 + blocks.size());
    if (ratio <= worst.value) continue;
    worst.value = ratio;
    worst.explanation.observed =
        fmt::format("{} of bookkeeping for {}; {} or fewer would earn full marks.",
                    counted(bytes, "byte"), counted(blocks.size(), "block"), 2 + blocks.size());
  }
  blame_sbrk_calls(worst.explanation.lines, program,
                   "The calls of virtual_sbrk decide how large the heap is.");
  return worst;
}

}  // namespace

CheckSpec footprint_check(CheckSpec spec, const RulesOf& rules, const Trace& trace) {
  spec.run = [=](const Grading& grading) {
    Explainer& explainer = explainer_of(grading, rules);
    if (Outcome plain = run_traces(explainer, {trace}); !plain.has_passed()) return plain;
    // With zeros, what was given back to sbrk is not mistaken for data outside the heap. If the
    // allocator then fails, it does keep data there.
    Outcome outcome = run_traces(explainer, {trace}, {.fill = Fill::kZero, .measures_spill = true});
    if (!outcome.has_passed()) outcome = run_traces(explainer, {trace}, {.measures_spill = true});
    const MeasureScale scale{.thresholds = {.none_at = 1024, .full_at = 1},
                             .goes_by_doublings = true};
    return measure(grading, scale, outcome, [&] {
      return read_footprint(grading.program, explainer.rules(), trace,
                            record_of(outcome)->last.run);
    });
  };
  return spec;
}

}  // namespace buddylab
