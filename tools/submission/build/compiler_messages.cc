#include "tools/submission/build/compiler_messages.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "support/text/text.h"

namespace buddylab {

CompilerFailure classify_failure(std::string_view messages, std::string_view program) {
  if (messages.find("CPU time limit exceeded signal") != std::string_view::npos) {
    return CompilerFailure::kPassOutOfTime;
  }
  constexpr std::pair<std::string_view, CompilerFailure> kSigns[] = {
      {"File size limit exceeded", CompilerFailure::kOutputTooLarge},
      {"File too large", CompilerFailure::kOutputTooLarge},
      {"No space left on device", CompilerFailure::kDiskFull},
      {"Disk quota exceeded", CompilerFailure::kDiskFull},
      {"out of memory allocating", CompilerFailure::kOutOfMemory},
      {"memory exhausted", CompilerFailure::kOutOfMemory},
      {"Cannot allocate memory", CompilerFailure::kOutOfMemory},
      {"internal compiler error", CompilerFailure::kOutOfMemory}};
  for (const auto& [words, failure] : kSigns) {
    if (messages.find(words) != std::string_view::npos) return failure;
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

std::vector<CompilerWarning> parse_warnings(std::string_view messages) {
  constexpr std::string_view kWarning = ": warning: ";
  std::vector<CompilerWarning> warnings;
  for (const std::string_view message : split_lines(messages)) {
    const auto line_before = [&](std::size_t end) {
      return parse_source_line(message.substr(0, message.substr(0, end).rfind(':')));
    };
    if (const std::size_t at = message.find(kWarning); at != std::string_view::npos)
      warnings.push_back({line_before(at), std::string(message.substr(at + kWarning.size()))});
    else if (const std::size_t use = message.find(": note: in expansion of macro");
             use != std::string_view::npos && !warnings.empty())
      warnings.push_back({line_before(use), warnings.back().text});
  }
  return warnings;
}

std::vector<SourceLine> error_lines(std::string_view messages) {
  std::vector<SourceLine> lines;
  for (const std::string_view message : split_lines(messages)) {
    // gcc gives "file:line:column: error:", and ld "file:line: undefined reference".
    const std::size_t error = std::min(message.find(": error: "), message.find(": fatal error: "));
    const std::size_t end = error != std::string_view::npos ? message.substr(0, error).rfind(':')
                                                            : message.find(": undefined reference");
    if (end != std::string_view::npos) lines.push_back(parse_source_line(message.substr(0, end)));
  }
  return lines;
}

}  // namespace buddylab
