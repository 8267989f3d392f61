#include "tools/classroom/summary.h"

#include <algorithm>

#include "support/text/text.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/submission/build/compiler_messages.h"

namespace buddylab {

ResultSummary summarise(const Result& result) {
  ResultSummary summary{.status = result.status,
                        .reason = first_error_line(result.message),
                        .doubts = result.doubts,
                        .score = result.score,
                        .groups = marks_by_group(result),
                        .measures = result.measures};
  for (const Check& check : result.checks) summary.verdicts.push_back(check.verdict);
  if (result.status != Status::kGraded) return summary;
  for (const Finding& finding : findings(result)) {
    const Check& check = *finding.example;
    const std::string& cause = check.is_unwritten ? check.title : check.cause;
    const auto known = std::ranges::find(summary.mistakes, cause, &ResultSummary::Mistake::cause);
    if (known != summary.mistakes.end()) {
      known->marks_lost += finding.marks_lost;
      continue;
    }
    const std::vector<std::string_view> steps = split_lines(check.reproducer);
    summary.mistakes.push_back(
        {cause, check.title,
         excerpt(check.hint.empty() || check.group == "tests" ? check.observed : check.hint, 300),
         steps.size() > 10 ? "" : join({steps.begin(), steps.end()}, "; "), finding.marks_lost});
  }
  return summary;
}

}  // namespace buddylab
