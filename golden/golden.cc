#include "golden/golden.h"

#include <fmt/core.h>

#include <algorithm>
#include <dtl/dtl.hpp>
#include <sstream>

#include "golden/error.h"
#include "golden/model_run.h"
#include "golden/text.h"

namespace buddylab {
namespace {

using Lines = std::vector<std::string>;

// A diff of a stretch of lines that holds the first difference, so that its cost and size are
// bounded and the difference is never cut off.
std::string unified_diff(const Lines& expected, const Lines& actual, std::size_t first_difference) {
  constexpr std::size_t kStretch = 120;
  const std::size_t skipped = first_difference - std::min<std::size_t>(first_difference, 3);
  const auto stretch = [&](const Lines& lines) {
    Lines part;
    for (std::size_t i = skipped; i < std::min(lines.size(), skipped + kStretch); ++i) {
      part.push_back(excerpt(lines[i], 200));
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

std::optional<std::string> find_fault(const Trace& trace, const Run& run, const Rules& rules) {
  std::optional<Fault> fault;
  if (rules.model != nullptr) {
    fault = judge(trace, run, rules);
  } else if (run.ending != Ending::kComplete) {
    fault = {Fault::Kind::kStopped, run.steps.size(), run.how};
  }
  if (!fault) return std::nullopt;
  return fmt::format("{}: {}\n", trace.source, describe(trace, *fault));
}

std::optional<std::string> check_case(const Case& test, const Run& run, const Rules& rules) {
  if (!test.expected) return test.expected_path + " is missing; --update writes it\n";
  const auto fault = find_fault(test.trace, run, rules);
  const auto diff = diff_transcript(test, transcript(test.trace, run), rules.whitespace);
  if (!fault && (!diff || agrees_with_rules(test, rules))) return std::nullopt;
  return diff.value_or("") + fault.value_or("");
}

void require_cases(const std::vector<Case>& cases) {
  if (cases.empty()) throw InputError("the suite has no .trace files");
}

}  // namespace

std::optional<std::string> diff_transcript(const Case& test, const std::string& actual_text,
                                           Whitespace whitespace) {
  // Editors drop the last newline of an expected file.
  const std::string expected_text = *test.expected + (test.expected->ends_with('\n') ? "" : "\n");
  const Lines expected = significant_lines(expected_text, whitespace);
  const Lines actual = significant_lines(actual_text, whitespace);
  if (expected == actual) return std::nullopt;

  const auto parting = std::ranges::mismatch(expected, actual);
  const auto is_step = [](const std::string& line) { return line.starts_with('>'); };
  const bool at_a_step = parting.in1 == expected.end() || is_step(*parting.in1);
  const bool in_a_new_step = at_a_step && parting.in2 != actual.end() && is_step(*parting.in2);
  const auto steps = std::count_if(actual.begin(), parting.in2, is_step) + (in_a_new_step ? 1 : 0);
  const Step& step =
      test.trace.steps[std::clamp<std::size_t>(steps, 1, test.trace.steps.size()) - 1];
  return fmt::format("{}:{}: the transcripts part at `{}`\n--- {}\n+++ actual\n{}",
                     test.trace.source, step.line, format_step(test.trace, step),
                     test.expected_path,
                     unified_diff(expected, actual, parting.in1 - expected.begin()));
}

bool agrees_with_rules(const Case& test, const Rules& rules) {
  if (rules.model == nullptr) return false;
  const std::optional<Run> ideal = run_model(test.trace, rules.model);
  return ideal && !diff_transcript(test, transcript(test.trace, *ideal), rules.whitespace);
}

bool check_goldens(const std::vector<Case>& cases, const Runner& runner, const Rules& rules,
                   std::ostream& out) {
  require_cases(cases);
  std::size_t failed = 0;
  for (const Case& test : cases) {
    if (const auto problem = check_case(test, runner(test.trace), rules)) {
      ++failed;
      out << printable("FAIL " + test.name + "\n" + *problem + "\n") << std::flush;
    }
  }
  out << cases.size() - failed << " passed, " << failed << " failed\n";
  return failed == 0;
}

bool update_goldens(const std::vector<Case>& cases, const Runner& runner, const Rules& rules,
                    std::ostream& out) {
  require_cases(cases);
  std::size_t updated = 0;
  std::size_t failed = 0;
  for (const Case& test : cases) {
    const Run run = runner(test.trace);
    const std::string actual = transcript(test.trace, run);
    if (const auto fault = find_fault(test.trace, run, rules)) {
      ++failed;
      out << printable("not updated: " + *fault);
    } else if (test.expected != actual) {
      ++updated;
      write_file(test.expected_path, actual);
      out << printable("wrote " + test.expected_path + "\n");
    }
  }
  out << updated << " of " << counted(cases.size(), "expected file") << " rewritten\n";
  return failed == 0;
}

}  // namespace buddylab
