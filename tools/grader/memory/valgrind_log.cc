#include "tools/grader/memory/valgrind_log.h"

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "support/text.h"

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
  if (message.starts_with("Process terminating")) return MemoryError::Kind::kFatal;
  return std::nullopt;
}

// Reads a stack frame, such as "at 0x1091A2: merge (./virtual_alloc.c:42)", into `error`.
void read_frame(std::string_view frame, const std::vector<std::string>& sources,
                MemoryError& error) {
  const std::size_t name = frame.find(": ");
  const std::size_t open = frame.find(" (", name);
  if (open == std::string_view::npos || !frame.ends_with(')')) return;
  std::string_view function = frame.substr(name + 2, open - name - 2);
  function = function.substr(0, function.find_first_of("(@"));
  const std::string_view place = frame.substr(open + 2, frame.size() - open - 3);
  const std::size_t colon = std::min(place.rfind(':'), place.size());
  const std::string file = std::filesystem::path(place.substr(0, colon)).lexically_normal();
  if (std::ranges::count(sources, file) > 0) {
    error.place = file + std::string(place.substr(colon));
    error.function = function;
  } else {
    error.callee = function == "buddylab_memcpy" ? "memcpy" : function;
  }
}

}  // namespace

std::vector<MemoryError> read_valgrind_log(std::string_view output,
                                           const std::vector<std::string>& sources) {
  std::vector<MemoryError> errors;
  bool open = false;  // The frames that follow belong to the last error.
  for (const std::string_view line : split_lines(output)) {
    const std::optional<std::string_view> message = message_of(line);
    if (!message) continue;
    if (message->starts_with("at 0x") || message->starts_with("by 0x")) {
      if (open && errors.back().place.empty()) read_frame(*message, sources, errors.back());
    } else if (const std::optional<MemoryError::Kind> kind = kind_of(*message)) {
      errors.push_back({*kind});
      open = true;
    } else if (open && message->starts_with("Address 0x")) {
      std::from_chars(message->begin() + 10, message->end(), errors.back().address.emplace(), 16);
      open = false;
    } else if (message->empty()) {
      open = false;
    }
  }
  return errors;
}

}  // namespace buddylab
