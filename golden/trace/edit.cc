#include "golden/trace/edit.h"

#include <algorithm>
#include <utility>

#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {

Trace renamed(const Trace& trace) {
  Trace result{.source = trace.source};
  std::vector<Name> current(trace.names.size(), kNull);
  for (Step step : trace.steps) {
    if (is_variable(step.pointer)) step.pointer = current[step.pointer];
    if (step.op == Op::kMalloc || step.op == Op::kRealloc) {
      const Name name = result.add_name();
      if (step.result != kNoName) current[step.result] = name;
      step.result = name;
    }
    step.line = result.steps.size() + 1;
    result.steps.push_back(step);
  }
  return result;
}

Trace prefix(const Trace& trace, std::size_t count) {
  Trace result = trace;
  result.steps.resize(
      std::clamp<std::size_t>(count, &trace.init() - trace.steps.data() + 1, trace.steps.size()));
  return result;
}

Trace without(const Trace& trace, Op op) {
  Trace result = trace;
  std::erase_if(result.steps, [&](const Step& step) { return step.op == op; });
  return renamed(result);
}

Trace with_last_info(const Trace& trace) {
  Trace result = trace;
  result.steps.push_back({.op = Op::kInfo});
  return renamed(result);
}

Trace with_last_size(Trace trace, std::uint64_t size) {
  trace.steps.back().size = size;
  return trace;
}

Trace with_every_info(const Trace& trace) {
  Trace result{.source = trace.source, .names = trace.names};
  for (const Step& step : trace.steps) {
    result.steps.push_back(step);
    if (step.op != Op::kLimit) result.steps.push_back({.op = Op::kInfo});
  }
  return renamed(result);
}

Trace without_steps(const Trace& trace, std::size_t first, std::size_t last) {
  Trace result{.source = trace.source, .names = trace.names};
  // Maps each variable to the one that now holds its block, or to kNoName if the block is never
  // allocated. When a realloc is removed, its result maps to the pointer that it was passed.
  std::vector<Name> replacement(trace.names.size(), kNoName);
  for (std::size_t i = 0; i < trace.steps.size(); ++i) {
    Step step = trace.steps[i];
    const bool block_is_gone = is_variable(step.pointer) && replacement[step.pointer] == kNoName;
    if (is_variable(step.pointer)) step.pointer = replacement[step.pointer];
    if (i >= first && i < last && step.op != Op::kInit) {
      if (step.result != kNoName && is_variable(step.pointer))
        replacement[step.result] = step.pointer;
      continue;
    }
    if (block_is_gone && step.op == Op::kFree) continue;
    if (block_is_gone) step = {.op = Op::kMalloc, .result = step.result, .size = step.size};
    if (step.result != kNoName) replacement[step.result] = step.result;
    result.steps.push_back(step);
  }
  return renamed(result);
}

Trace without_realloc(const Trace& trace, std::size_t index) {
  const Step& step = trace.steps[index];
  std::vector<Step> simpler;
  if (step.pointer != kNull)
    simpler.push_back({.op = Op::kFree, .pointer = step.pointer, .offset = step.offset});
  if (step.pointer == kNull || step.size > 0) {
    simpler.push_back({.op = Op::kMalloc, .result = step.result, .size = step.size});
  }
  Trace result = trace;
  const auto place = result.steps.erase(result.steps.begin() + static_cast<std::ptrdiff_t>(index));
  result.steps.insert(place, simpler.begin(), simpler.end());
  return renamed(result);
}

std::uint64_t smallest_block(const Trace& trace) {
  return std::uint64_t{1} << std::min<unsigned>(trace.init().min_size, 31);
}

Trace without_small_requests(Trace trace, std::uint64_t smallest, std::uint64_t least) {
  for (Step& step : trace.steps) {
    if (step.op != Op::kLimit && step.size >= least) step.size = std::max(step.size, smallest);
  }
  return trace;
}

std::optional<Trace> resized(const Trace& trace, int initial_size, int min_size, int scale) {
  const auto scaled = [&](std::uint64_t bytes) {
    return scale >= 0 ? bytes << scale : (bytes + (1U << -scale) - 1) >> -scale;
  };
  initial_size += trace.init().initial_size;
  min_size += trace.init().min_size;
  if (min_size < 0 || initial_size < min_size || initial_size > UINT8_MAX) return std::nullopt;
  Trace result = trace;
  for (Step& step : result.steps) {
    if (step.op == Op::kInit) {
      step.initial_size = initial_size;
      step.min_size = min_size;
    } else if (step.op != Op::kLimit) {
      step.size = scaled(step.size);
      step.offset =
          static_cast<std::int64_t>(step.offset) < 0 ? -scaled(-step.offset) : scaled(step.offset);
      if (step.size > UINT32_MAX) return std::nullopt;
    }
  }
  return result;
}

std::vector<std::uint64_t> live_bytes_after_each_step(const Trace& trace) {
  std::vector<std::uint64_t> sizes(trace.names.size());
  std::vector<std::uint64_t> totals;
  std::uint64_t total = 0;
  for (const Step& step : trace.steps) {
    if (is_variable(step.pointer)) total -= std::exchange(sizes[step.pointer], 0);
    if (step.op == Op::kMalloc || step.op == Op::kRealloc) total += step.size;
    if (step.result != kNoName) sizes[step.result] = step.size;
    totals.push_back(total);
  }
  return totals;
}

}  // namespace buddylab
