#include "tools/engines/traces/explain/widening_lines.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <ranges>
#include <span>
#include <vector>

#include "golden/trace/edit.h"
#include "tools/engines/traces/explain/search.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/findings/narrow_types.h"
#include "tools/submission/build/build_error.h"

namespace buddylab {
namespace {

// How many bits the largest size or offset in some calls has. Shrinking has made them as small as
// the fault allows.
unsigned bits_needed(const Trace& calls, const Rules& rules) {
  std::uint64_t largest = rules.is_adapted() ? std::ranges::max(live_bytes_after_each_step(calls))
                                             : std::uint64_t{1} << calls.init().initial_size;
  for (const Step& step : calls.steps) {
    if (step.op != Op::kLimit) largest = std::max<std::uint64_t>(largest, step.size);
  }
  return std::bit_width(largest);
}

bool widening_mends(const Program& program, const Rules& rules, const Reproducer& reproducer,
                    std::span<const NarrowType> types) try {
  if (program.budget().is_spent()) return false;
  const Program widened = program.rebuilt_from(with_widened(program.sources(), types));
  const JudgedRun judged =
      run_and_judge(widened, with_last_info(reproducer.trace), rules,
                    with_time_scale(reproducer.evidence.conditions, 5 * kShrinkingTimeScale));
  return !judged.fault && judged.run.ending.is_complete();
} catch (const BuildError&) {
  return false;
}

}  // namespace

bool blame_by_widening(const Program& program, const Rules& rules, Reproducer& reproducer) {
  // A sign, or the bookkeeping beside the arena, takes a bit or two more.
  const unsigned most_bits = bits_needed(reproducer.evidence.calls, rules) + 2;
  const std::vector<NarrowType> all = narrow_types(program.sources(), program.interface());
  for (const bool is_field : {false, true}) {
    for (const unsigned bits : {32, 16, 8}) {
      std::vector<NarrowType> types;
      std::ranges::copy_if(all, std::back_inserter(types), [&](const NarrowType& type) {
        return type.bits == bits && type.is_field == is_field;
      });
      const auto fails_with_first = [&](std::size_t count) {
        return !widening_mends(program, rules, reproducer, std::span(types).first(count));
      };
      if (bits > most_bits || types.empty() || fails_with_first(types.size())) continue;
      // The shortest list that mends it ends with a type that has to be wider.
      const auto counts = std::views::iota(std::size_t{1}, types.size());
      const NarrowType& type =
          types[std::ranges::partition_point(counts, fails_with_first) - counts.begin()];
      if (program.budget().is_spent()) return false;
      blame_first(
          reproducer.lines, program.sources(), type.line,
          fmt::format("These calls go right once a type of {} bits here is made wider.", bits));
      reproducer.mended_at = type.line.to_string();
      return true;
    }
  }
  return false;
}

}  // namespace buddylab
