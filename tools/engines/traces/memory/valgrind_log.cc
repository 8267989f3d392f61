#include "tools/engines/traces/memory/valgrind_log.h"

#include <algorithm>
#include <charconv>

#include "support/text/text.h"

namespace buddylab {
namespace {

bool has(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

// Returns the text after Valgrind's prefix, "==PID== " or "**PID** ". The prefix may be in the
// middle of the line, if the submission printed something without a newline.
std::optional<std::string_view> message_of(std::string_view line) {
  for (const std::string_view fence : {"==", "**"}) {
    for (std::size_t at = line.find(fence); at != std::string_view::npos;
         at = line.find(fence, at + 1)) {
      const std::size_t end = line.find_first_not_of("0123456789", at + 2);
      if (end != std::string_view::npos && end > at + 2 && line.substr(end).starts_with(fence)) {
        return trim(line.substr(end + 2));
      }
    }
  }
  return std::nullopt;
}

std::optional<MemoryError::Kind> kind_of(std::string_view message) {
  if (message.starts_with("Invalid write")) return MemoryError::Kind::kWrite;
  if (message.starts_with("Invalid read") || has(message, "unaddressable byte"))
    return MemoryError::Kind::kRead;
  if (has(message, "uninitialised value") || has(message, "uninitialised byte"))
    return MemoryError::Kind::kUninitialised;
  if (message.starts_with("Overlapping memcpy")) return MemoryError::Kind::kOverlap;

  return std::nullopt;
}

// The name by which a student knows a function of the C library or of the driver.
std::string public_name(std::string_view function) {
  if (has(function, "sbrk")) return "virtual_sbrk";
  for (const std::string_view name : {"memcpy", "memmove", "memset", "printf"}) {
    if (has(function, name)) return std::string(name);
  }
  return has(function, "buddylab") ? "" : std::string(function);
}

// Reads a stack frame, such as "at 0x1091A2: merge (./virtual_alloc.c:42)", into `backtrace`.
void read_frame(std::string_view frame, const Files& sources, Backtrace& backtrace) {
  const std::size_t name = frame.find(": ");
  const std::size_t open = frame.find(" (", name);
  if (open == std::string_view::npos || !frame.ends_with(')')) return;
  std::string_view function = frame.substr(name + 2, open - name - 2);
  function = function.substr(0, function.find_first_of("(@"));
  SourceLine line = parse_source_line(frame.substr(open + 2, frame.size() - open - 3));
  if (sources.contains(line.file)) {
    backtrace.frames.push_back({std::move(line), std::string(function)});
  } else if (backtrace.frames.empty()) {
    backtrace.callee = public_name(function);
  }
}

}  // namespace

std::vector<MemoryError> read_valgrind_log(std::string_view output, const Files& sources) {
  std::vector<MemoryError> errors;
  bool in_error = false;
  Backtrace* backtrace = nullptr;  // The one that the next frames belong to, if any.
  for (const std::string_view line : split_lines(output)) {
    const std::optional<std::string_view> message = message_of(line);
    if (!message) continue;
    if (message->starts_with("at 0x") || message->starts_with("by 0x")) {
      if (backtrace != nullptr) read_frame(*message, sources, *backtrace);
      continue;
    }
    backtrace = nullptr;
    if (const std::optional<MemoryError::Kind> kind = kind_of(*message)) {
      backtrace = &errors.emplace_back(MemoryError{*kind}).where;
      in_error = true;
    } else if (in_error && message->starts_with("Address 0x")) {
      std::from_chars(message->begin() + 10, message->end(), errors.back().address.emplace(), 16);
    } else if (in_error && message->starts_with("Uninitialised value was created")) {
      backtrace = &errors.back().origin;
    } else if (message->empty()) {
      in_error = false;
    }
  }
  return errors;
}

}  // namespace buddylab
