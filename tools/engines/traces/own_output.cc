#include "tools/engines/traces/own_output.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

#include "golden/trace/step.h"
#include "golden/transcript/transcript.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

// The lines of `output`, less those of `already_shown`, each marked as the submission's own.
std::string quote_output(std::string_view output, std::string_view already_shown = "") {
  constexpr std::size_t kMostLines = 200;  // An endless loop may print many thousands.
  const std::vector<std::string_view> shown = split_lines(already_shown);
  auto next_shown = shown.begin();
  std::string text;
  std::size_t count = 0;
  for (const std::string_view line : split_lines(output)) {
    if (next_shown != shown.end() && line == *next_shown)
      ++next_shown;
    else if (++count <= kMostLines)
      text += fmt::format("  | {}\n", line);
  }
  return count <= kMostLines ? text
                             : text + "  and " + counted(count - kMostLines, "more line") + "\n";
}

}  // namespace

std::string transcript_with_own_output(const Program& program, const Trace& trace,
                                       const Run& judged, std::span<const std::string> below) {
  const Run whole = run_confined(program, trace, {.keeps_all_output = true});
  std::string text;
  for (std::size_t i = 0; i < judged.steps.size(); ++i) {
    text += transcript_of_step(trace, judged, i);
    text += quote_output(whole.output(i), trace.steps[i].op == Op::kInfo ? judged.output(i) : "");
    if (i < below.size()) text += below[i];
  }
  if (judged.ending.is_complete()) return text;
  return text + transcript_of_ending(trace, judged) +
         quote_output(whole.output(judged.steps.size()));
}

std::string calls_with_own_output(const Program& program, const Trace& trace, Conditions conditions,
                                  std::span<const std::string> below) {
  constexpr std::size_t kMostStepsListed = 300;
  conditions.keeps_all_output = true;
  const Run run = run_confined(program, trace, conditions);
  std::string text;
  for (std::size_t i = 0; i < std::min(trace.steps.size(), run.steps.size() + 1); ++i) {
    const Step& step = trace.steps[i];
    const std::string more = quote_output(run.output(i)) + (i < below.size() ? below[i] : "");
    if (more.empty() && trace.steps.size() > kMostStepsListed) continue;
    text += fmt::format("> {}\n", format_step(trace, step));
    if (i < run.steps.size() && (step.op == Op::kMalloc || step.op == Op::kRealloc)) {
      const Address returned = run.steps[i].returned;
      text += returned == kNullAddress ? "NULL\n" : fmt::format("offset {}\n", returned);
    }
    text += more;
  }
  return text;
}

}  // namespace buddylab
