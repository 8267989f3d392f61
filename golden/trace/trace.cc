#include "golden/trace/trace.h"

#include <fmt/core.h>

#include <algorithm>

#include "golden/trace/step.h"
#include "support/files/files.h"

namespace buddylab {

const Step& Trace::init() const { return *std::ranges::find(steps, Op::kInit, &Step::op); }

Name Trace::add_name() {
  const std::size_t index = names.size();
  names.push_back(static_cast<char>('a' + index % 26) +
                  (index < 26 ? "" : std::to_string(index / 26)));
  return static_cast<Name>(index);
}

Trace read_trace(const std::string& path) { return parse_trace(read_file(path), path); }

std::string format_pointer(const Trace& trace, const Step& step) {
  if (!is_variable(step.pointer)) return step.pointer == kNull ? "null" : "outside";
  const std::string& name = trace.names[step.pointer];
  return step.offset == 0 ? name
                          : fmt::format("{}{:+}", name, static_cast<std::int64_t>(step.offset));
}

std::string format_step(const Trace& trace, const Step& step) {
  const std::string target = step.result == kNoName ? "" : trace.names[step.result] + " = ";
  switch (step.op) {
    case Op::kInit:
      return fmt::format("init {} {}", step.initial_size, step.min_size);
    case Op::kMalloc:
      return fmt::format("{}malloc {}", target, step.size);
    case Op::kFree:
      return "free " + format_pointer(trace, step);
    case Op::kRealloc:
      return fmt::format("{}realloc {} {}", target, format_pointer(trace, step), step.size);
    case Op::kLimit:
      return step.size == kLimitOff ? "limit off" : fmt::format("limit {}", step.size);
    case Op::kInfo:
      break;
  }
  return "info";
}

std::string format_trace(const Trace& trace) {
  std::string text;
  for (const Step& step : trace.steps) text += format_step(trace, step) + "\n";
  return text;
}

}  // namespace buddylab
