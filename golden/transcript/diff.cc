#include "golden/transcript/diff.h"

#include <fmt/core.h>
#include <algorithm>
#include <dtl/dtl.hpp>
#include <map>
#include <sstream>

#include "golden/judge/info.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "golden/transcript/transcript.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

using Lines = std::vector<std::string>;

// Diffs only a window of lines that starts just before the first difference. That bounds the time
// and the output, and the first difference is always shown.
std::string unified_diff(const Lines& expected, const Lines& actual,
                         const std::map<std::string, std::string>& spellings,
                         std::size_t first_difference) {
  constexpr std::size_t kStretch = 120;
  const std::size_t skipped = first_difference - std::min<std::size_t>(first_difference, 3);
  const auto stretch = [&](const Lines& lines) {
    Lines part;
    for (std::size_t i = skipped; i < std::min(lines.size(), skipped + kStretch); ++i) {
      part.push_back(
          excerpt(spellings.contains(lines[i]) ? spellings.at(lines[i]) : lines[i], 200));
    }
    return part;
  };
  dtl::Diff<std::string> diff(stretch(expected), stretch(actual));
  diff.compose();
  diff.composeUnifiedHunks();
  auto hunks = diff.getUniHunks();
  for (auto& hunk : hunks) {
    hunk.a += static_cast<long long>(skipped);
    hunk.c += static_cast<long long>(skipped);
  }
  std::ostringstream out;
  dtl::Diff<std::string>::printUnifiedFormat(hunks, out);
  if (std::max(expected.size(), actual.size()) > skipped + kStretch) out << "[...]\n";
  return out.str();
}

}  // namespace

std::optional<std::string> diff_transcript(const Case& test, const std::string& actual_text,
                                           Whitespace whitespace) {
  // Editors drop the last newline of an expected file.
  const std::string expected_text = *test.expected + (test.expected->ends_with('\n') ? "" : "\n");
  const std::size_t open = expected_text.find("\n" + std::string(kRestIsOpen));
  const Lines expected = significant_lines(
      open == std::string::npos ? expected_text : expected_text.substr(0, open + 1), whitespace);
  Lines actual = significant_lines(actual_text, whitespace);
  if (open != std::string::npos) actual.resize(std::min(actual.size(), expected.size()));
  if (expected == actual) return std::nullopt;

  const auto difference = std::ranges::mismatch(expected, actual);
  const auto is_step = [](const std::string& line) { return line.starts_with('>'); };
  const bool at_a_step = difference.in1 == expected.end() || is_step(*difference.in1);
  const bool in_a_new_step =
      at_a_step && difference.in2 != actual.end() && is_step(*difference.in2);
  const auto steps =
      std::count_if(actual.begin(), difference.in2, is_step) + (in_a_new_step ? 1 : 0);
  const Step& step =
      test.trace.steps[std::clamp<std::size_t>(steps, 1, test.trace.steps.size()) - 1];
  // Lines that are compared without their spaces are still shown with them. Those that count as
  // equal are spelt alike.
  std::map<std::string, std::string> spellings;
  for (const std::string& text : {expected_text, actual_text}) {
    const Lines compared = significant_lines(text, whitespace);
    const Lines spelt = significant_lines(
        text, whitespace == Whitespace::kAny ? Whitespace::kTrailing : whitespace);
    for (std::size_t i = 0; i < compared.size(); ++i) spellings[compared[i]] = spelt[i];
  }
  return fmt::format("{}:{}: the transcripts part at `{}`\n--- {}\n+++ actual\n{}",
                     test.trace.source, step.line, format_step(test.trace, step),
                     test.expected_path,
                     unified_diff(expected, actual, spellings, difference.in1 - expected.begin()));
}

}  // namespace buddylab
