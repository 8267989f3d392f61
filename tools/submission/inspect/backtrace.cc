#include "tools/submission/inspect/backtrace.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

namespace buddylab {

std::vector<StackFrame> stack_of(const CallProfile& call, const CodeMap& code) {
  std::vector<StackFrame> stack;
  bool is_last_hook = false;
  for (const wire::Event& frame : call) {
    if (frame.kind != wire::Event::Kind::kStackFrame) continue;
    // The last hook before a crash is no caller. It only stands in for a crash in a library.
    if (std::exchange(is_last_hook, frame.detail == 1) && !stack.empty()) continue;
    if (const std::optional<SourceLine> line = code.line_at(frame.code); line && frame.size > 0)
      stack.push_back({*line, code.function_at(frame.code)});
  }
  return stack;
}

std::uint32_t depth_of_stop(const CallProfile& call) {
  const auto frame = std::ranges::find(call, wire::Event::Kind::kStackFrame, &wire::Event::kind);
  return frame == call.end() ? 0 : frame->size;
}

bool is_runaway_recursion(const CallProfile& call) {
  constexpr std::uint32_t kDeeperThanAnyHeap = 10'000;
  return depth_of_stop(call) > kDeeperThanAnyHeap;
}

std::string place_of_stop(const CallProfile& call, const CodeMap& code) {
  const std::vector<StackFrame> stack = stack_of(call, code);
  if (stack.empty()) return "";
  if (!is_runaway_recursion(call)) return stack[0].line.to_string();
  // The stack may run out in any helper. The outer frames are all of the recursion itself.
  return std::ranges::min(std::span(stack).subspan(stack.size() / 2), {}, &StackFrame::line)
      .line.to_string();
}

}  // namespace buddylab
