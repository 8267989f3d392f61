#include "tools/engines/traces/explain/frames.h"

#include <algorithm>
#include <cstddef>
#include <iterator>

#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostFrames = 24;
constexpr std::ptrdiff_t kMostBlocks = 40;

}  // namespace

HeapFrame frame_of(const Trace& calls, const std::vector<Block>& expected,
                   const std::optional<std::vector<Block>>& actual) {
  std::ptrdiff_t first = 0;
  if (actual && actual != expected && std::ssize(expected) > kMostBlocks) {
    first = std::max<std::ptrdiff_t>(
        0, std::ranges::mismatch(expected, *actual).in1 - expected.begin() - 4);
  }
  const auto window = [&](const std::vector<Block>& blocks) {
    return std::vector(blocks.begin() + first,
                       blocks.begin() + std::min(std::ssize(blocks), first + kMostBlocks));
  };
  return {format_step(calls, calls.steps.back()), window(expected),
          actual ? std::optional(window(*actual)) : std::nullopt};
}

std::vector<HeapFrame> draw_frames(const Program& program, const Trace& calls, const Rules& rules,
                                   const Conditions& conditions) {
  const std::size_t first = calls.steps.size() - std::min(calls.steps.size(), kMostFrames);
  Trace trace{.names = calls.names};
  std::vector<std::size_t> ends;  // For each frame, the index of its info step in `trace`.
  for (std::size_t i = 0; i < calls.steps.size(); ++i) {
    trace.steps.push_back(calls.steps[i]);
    if (i < first || &calls.steps[i] < &calls.init()) continue;
    ends.push_back(trace.steps.size());
    trace.steps.push_back({.op = Op::kInfo});
  }
  const Run run = run_and_judge(program, trace, rules, conditions).run;
  Judge judge(trace, run, rules);
  std::vector<HeapFrame> frames;
  for (const std::size_t end : ends) {
    const bool at_fault = judge.advance(end).has_value();
    frames.push_back(
        frame_of(prefix(trace, end), judge.blocks(),
                 end < run.steps.size() ? rules.heap_shown(run.output(end)) : std::nullopt));
    if (at_fault) break;
  }
  return frames;
}

}  // namespace buddylab
