#include "golden/trace/shrink.h"

#include <algorithm>
#include <bit>

#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {
namespace {

using Edit = std::function<std::optional<Trace>(const Trace&, std::size_t)>;

// Runs one pass: tries edit(trace, 0), edit(trace, 1) and so on up to count(). When an edit keeps
// the failure, its result replaces `trace` and the same index is tried again. Returns whether any
// edit was kept.
bool run_pass(Trace& trace, const Chooser& choose, const std::function<std::size_t()>& count,
              const Edit& edit) {
  bool shrunk = false;
  for (std::size_t next = 0; next < count(); shrunk = true) {
    std::optional<ShrinkChoice> choice =
        choose({count() - next, [&](std::size_t i) { return edit(trace, next + i); }});
    if (!choice) break;
    next += choice->index;
    trace = std::move(choice->trace);
  }
  return shrunk;
}

std::optional<Trace> if_shorter(Trace candidate, const Trace& trace) {
  return candidate.steps.size() < trace.steps.size() ? std::optional(std::move(candidate))
                                                     : std::nullopt;
}

bool remove_steps(Trace& trace, const Chooser& choose) {
  bool shrunk = false;
  for (std::size_t chunk = std::bit_floor(trace.steps.size()); chunk > 0; chunk /= 2) {
    if (chunk > 1 && trace.steps.size() <= 8) continue;
    shrunk |= run_pass(
        trace, choose, [&] { return (trace.steps.size() + chunk - 1) / chunk; },
        [&](const Trace& from, std::size_t i) {
          return if_shorter(without_steps(from, i * chunk, (i + 1) * chunk), from);
        });
  }
  return shrunk;
}

// Two calls often matter only together, like the mallocs that fill both halves of a block.
bool remove_pairs(Trace& trace, const Chooser& choose) {
  constexpr std::size_t kLongest = 12;
  return run_pass(
      trace, choose, [&] { return trace.steps.size() <= kLongest ? kLongest * kLongest : 0; },
      [](const Trace& from, std::size_t i) -> std::optional<Trace> {
        const std::size_t first = i / kLongest;
        const std::size_t second = i % kLongest;
        if (first == 0 || first >= second || second + 1 >= from.steps.size()) return std::nullopt;
        return if_shorter(without_steps(without_steps(from, second, second + 1), first, first + 1),
                          from);
      });
}

// Proposes one of five ways to make the heap smaller. None of them reduces the arena to one block
// or min_size to 0, because those special cases tend to expose different mistakes from the one that
// is being shrunk.
std::optional<Trace> smaller_heap(const Trace& trace, std::size_t way) {
  const int depth = trace.init().initial_size - trace.init().min_size;
  const int surplus = std::min(trace.init().min_size - 4, 8);
  switch (way) {
    case 0:
      return surplus > 1 ? resized(trace, -surplus, -surplus, -surplus) : std::nullopt;
    case 1:
      return surplus > 0 ? resized(trace, -1, -1, -1) : std::nullopt;
    case 2:
      return depth > 4 ? resized(trace, -depth / 2, 0, 0) : std::nullopt;
    case 3:
      return depth > 1 ? resized(trace, -1, 0, 0) : std::nullopt;
    default:
      return depth > 1 ? resized(trace, -1, 0, -1) : std::nullopt;
  }
}

constexpr std::size_t kWaysPerStep = 4;

// Proposes a simpler form of one step. `index` encodes both the step and the way to simplify it.
std::optional<Trace> simpler_step(const Trace& trace, std::size_t index) {
  const std::size_t at = index / kWaysPerStep;
  const std::size_t way = index % kWaysPerStep;
  const Step& step = trace.steps[at];
  std::uint64_t size = step.size;
  if (step.op == Op::kLimit && size != kLimitOff && way == 0) size = 0;
  if (step.op == Op::kRealloc && way == 0 && at + 1 < trace.steps.size())
    return without_realloc(trace, at);
  if ((step.op == Op::kMalloc || step.op == Op::kRealloc) && size > 0 && way > 0) {
    // Try the smallest block size first, then a nearby power of two.
    const std::uint64_t smallest = std::uint64_t{1} << std::min<int>(trace.init().min_size, 31);
    const std::uint64_t round = std::has_single_bit(size) ? size / 2 : std::bit_ceil(size);
    size = way == 1 ? smallest : way == 2 ? round : std::bit_floor(size);
    if (size < smallest || size > UINT32_MAX || (way > 1 && size == smallest)) return std::nullopt;
  }
  if (size == step.size) return std::nullopt;
  Trace result = trace;
  result.steps[at].size = size;
  return result;
}

}  // namespace

Trace shrink(const Trace& failing, const Chooser& choose) {
  Trace trace = renamed(failing);
  for (bool shrunk = true; shrunk;) {
    shrunk = run_pass(trace, choose, [] { return 5; }, smaller_heap);
    shrunk |= remove_steps(trace, choose);
    shrunk |=
        run_pass(trace, choose, [&] { return trace.steps.size() * kWaysPerStep; }, simpler_step);
    shrunk = shrunk || remove_pairs(trace, choose);
  }
  return trace;
}

}  // namespace buddylab
