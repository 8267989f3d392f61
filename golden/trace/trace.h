#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "golden/trace/step.h"

namespace buddylab {

inline constexpr std::size_t kMaxSteps = 5'000'000;

// A sequence of allocator calls. It has exactly one init step, and only limit steps may come before
// that one.
struct Trace {
  std::string source;       // The file name, for messages.
  std::string description;  // The comment at the top.
  std::vector<std::string> names;
  std::vector<Step> steps;

  const Step& init() const;
  // Adds a variable, called a, b, ... z, a1, b1 and so on.
  Name add_name();
};

// Parses the text of a trace, which may be in any encoding that decode_text() reads. Throws
// InputError, with a message of the form "source:line: why".
Trace parse_trace(std::string_view bytes, const std::string& source);
Trace read_trace(const std::string& path);

std::string format_pointer(const Trace& trace, const Step& step);
std::string format_step(const Trace& trace, const Step& step);
std::string format_trace(const Trace& trace);

}  // namespace buddylab
