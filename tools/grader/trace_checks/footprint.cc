#include "tools/grader/trace_checks/footprint.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/text.h"
#include "tools/grader/result.h"

namespace buddylab {

void measure_footprint(const Trace& trace, const Run& run, const Rules& rules, Check& check) {
  const std::uint64_t arena = std::uint64_t{1} << std::min<unsigned>(trace.init().initial_size, 62);
  Judge judge(trace, run, rules);
  double worst = -1;
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    if (trace.steps[i].op != Op::kInfo) continue;
    judge.advance(i);
    const std::size_t blocks = judge.blocks().size();
    const std::uint64_t bytes = run.steps[i].heap_size - std::min(arena, run.steps[i].heap_size);
    const double ratio = static_cast<double>(bytes) / static_cast<double>(2 + blocks);
    if (ratio <= worst) continue;
    worst = ratio;
    check.observed = fmt::format("{} of bookkeeping for {}; {} or fewer would earn full marks.",
                                 counted(bytes, "byte"), counted(blocks, "block"), 2 + blocks);
  }
  check.pass();
  // Rounded, so that the last bit of a logarithm cannot change a mark.
  check.credit =
      std::clamp(std::floor(1000.5 - 100 * std::log2(std::max(worst, 1.0))) / 1000, 0.0, 1.0);
}

}  // namespace buddylab
