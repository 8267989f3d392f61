#include "tools/grader/trace_checks/footprint.h"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/text.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/source_lines.h"
#include "tools/grader/result.h"
#include "tools/grader/rule_checks.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/program.h"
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

void measure(const Program& program, const Rules& rules, const Trace& trace, Check& check) {
  // With zeros, what was given back to sbrk is not mistaken for data outside the heap. If the
  // allocator then fails, it does keep data there.
  JudgedRun judged =
      run_and_judge(program, trace, rules, {.fill = Fill::kZero, .measures_spill = true});
  if (judged.fault) judged = run_and_judge(program, trace, rules, {.measures_spill = true});
  if (judged.fault) return check.fail(describe(trace, *judged.fault));

  const std::uint64_t arena = std::uint64_t{1} << trace.init().initial_size;
  Judge judge(trace, judged.run, rules);
  double worst = -1;
  for (std::size_t i = 0; i < judged.run.steps.size(); ++i) {
    if (trace.steps[i].op != Op::kInfo) continue;
    judge.advance(i);
    const std::vector<Block> blocks = judge.blocks();
    const std::uint64_t bytes = bookkeeping_bytes(program, judged.run.steps[i], blocks, arena);
    const double ratio = static_cast<double>(bytes) / static_cast<double>(2 + blocks.size());
    if (ratio <= worst) continue;
    worst = ratio;
    check.observed =
        fmt::format("{} of bookkeeping for {}; {} or fewer would earn full marks.",
                    counted(bytes, "byte"), counted(blocks.size(), "block"), 2 + blocks.size());
  }
  // Rounded, so that the last bit of a logarithm cannot change a mark.
  check.credit =
      std::clamp(std::floor(1000.5 - 100 * std::log2(std::max(worst, 1.0))) / 1000, 0.0, 1.0);
  if (check.credit == 1) return;
  Cause{"footprint", "The bookkeeping is larger than it need be",
        "All memory but the arena counts: the rest of the heap, any variables, and anything "
        "written outside the heap."}
      .write_to(check);
  blame_sbrk_calls(check.lines, program, "The calls of virtual_sbrk decide how large the heap is.");
}

}  // namespace

void judge_footprint(const Program& program, const Rules& rules,
                     const std::vector<TraceCheck>& trace_checks, Result& result) {
  const Check* const broken_rule = rule_that_hides_memory(result);
  for (const TraceCheck& trace_check : trace_checks) {
    Check& check = *trace_check.check;
    if (check.group != "footprint" || check.verdict != Verdict::kPass) continue;
    if (broken_rule == nullptr) {
      measure(program, rules, *trace_check.traces[0], check);
      continue;
    }
    check.verdict = Verdict::kSkip;
    check.credit = 0;
    check.observed = "The footprint cannot be measured while memory may be kept elsewhere.";
    check.share_cause_of(*broken_rule);
  }
}

}  // namespace buddylab
