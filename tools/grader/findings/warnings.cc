#include "tools/grader/findings/warnings.h"

#include <algorithm>
#include <ranges>
#include <string>

#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/grader/findings/lines.h"
#include "tools/submission/build/compiler_messages.h"

namespace buddylab {

void add_warnings(Failure& failure, const Program& program) {
  constexpr std::ptrdiff_t kMostAlike = 2;
  // Right code is full of these.
  static const Pattern harmless(
      R"(\[-W(unused|sign-|pointer-arith|format|int-conversion|incompatible-pointer|pointer-sign|)"
      R"(compare-distinct|discarded-qual|implicit-function|builtin-decl|comment|pedantic))");
  const std::vector<CompilerWarning> warnings = parse_warnings(program.warnings());
  std::vector<BlamedLine>& lines = failure.explanation.lines;
  const auto shown = [&](const SourceLine& line) {
    return std::ranges::find_if(lines, [&](const BlamedLine& each) {
      return each.file == printable(line.file) && each.line == line.number;
    });
  };
  for (const auto& [line, text] : warnings | std::views::reverse) {
    // gcc names no option for a warning that is always on, and these are of the harmless kinds.
    if (harmless.search(text) || !text.ends_with(']')) continue;
    // A warning that many lines get is of a habit, and singles out none of them.
    const std::string option = text.substr(text.rfind('['));
    if (std::ranges::count_if(warnings, [&](const CompilerWarning& each) {
          return each.text.ends_with(option);
        }) > kMostAlike)
      continue;
    // An unusual call runs the line too, but most likely fails for a reason of its own.
    if (!failure.is_ordinary && !failure.explanation.cause.is_symptom) continue;
    if (shown(line) != lines.end())
      blame_first(lines, program.sources(), line, std::string(shown(line)->why));
    else if (std::ranges::count(failure.ranked_lines, line) > 0)
      blame_first(lines, program.sources(), line, "These calls run this line.");
  }
  for (const auto& [line, text] : warnings) {
    if (const auto known = shown(line); known != lines.end() && known->warning.size() < 1000)
      known->warning += (known->warning.empty() ? "" : "\n") + excerpt(text, 1000);
  }
}

}  // namespace buddylab
