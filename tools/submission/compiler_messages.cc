#include "tools/submission/compiler_messages.h"

#include <algorithm>
#include <vector>

#include "support/text.h"

namespace buddylab {

CompilerFailure classify_failure(std::string_view messages, std::string_view program) {
  if (messages.find("CPU time limit exceeded signal") != std::string_view::npos) {
    return CompilerFailure::kPassOutOfTime;
  }
  // This message counts only at the very start of the output, where a student's #error cannot
  // put it.
  return messages.starts_with(std::string(program) + ": fatal error: Killed signal terminated")
             ? CompilerFailure::kPassKilled
             : CompilerFailure::kErrorInSource;
}

std::string first_error_line(std::string_view messages) {
  const std::vector<std::string_view> lines = split_lines(messages);
  const auto telling = std::ranges::find_if(lines, [](std::string_view line) {
    return line.find("error") != std::string_view::npos ||
           line.find("undefined") != std::string_view::npos;
  });
  return lines.empty() ? "" : excerpt(telling != lines.end() ? *telling : lines[0], 200);
}

}  // namespace buddylab
