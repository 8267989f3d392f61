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
  for (const Check& check : result.checks) {
    summary.verdicts.push_back(check.verdict);
    summary.has_staff_page |= check.disclosure != Disclosure::kAll;
  }
  if (result.status != Status::kGraded) return summary;
  for (const Finding& finding : findings(result)) {
    const Check& check = *finding.example;
    if (check.verdict != Verdict::kFail ||
        std::ranges::count(summary.mistakes, check.cause, &ResultSummary::Mistake::cause) > 0)
      continue;
    const std::vector<std::string_view> steps = split_lines(check.reproducer);
    summary.mistakes.push_back(
        {check.cause, check.title,
         excerpt(check.hint.empty() || check.group == "tests" ? check.observed : check.hint, 300),
         steps.size() > 10 ? "" : join({steps.begin(), steps.end()}, "; ")});
  }
  return summary;
}

}  // namespace buddylab
