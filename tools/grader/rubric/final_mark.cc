#include "tools/grader/rubric/final_mark.h"

#include <algorithm>
#include <vector>

#include "support/text/text.h"
#include "tools/grader/rubric/score.h"

namespace buddylab {

Reckoning reckon_mark(const Rubric& rubric, const MarkInputs& inputs) {
  const GivenMarks& given = inputs.given;
  Reckoning reckoning{{.max_score = rubric.max_score, .reason = printable(given.reason)}};
  std::vector<FinalMark::Component>& parts = reckoning.mark.parts;
  const auto total = [&]() -> std::optional<double> {
    double sum = 0;
    for (const FinalMark::Component& part : parts) {
      if (!part.marks) return std::nullopt;
      sum += *part.marks;
    }
    return tidy(std::max(sum, 0.0));
  };

  parts.push_back({"automatic checks", inputs.automatic, tidy(rubric.automatic_max_score())});
  for (const auto& [name, most] : rubric.manual) {
    parts.push_back({printable(name), std::nullopt, most});
    if (given.manual.contains(name)) parts.back().marks = given.manual.at(name);
  }
  if (rubric.late && !inputs.lateness) parts.push_back({"late"});
  if (rubric.late && inputs.lateness) {
    const std::optional<double> earned = total();
    reckoning.late =
        charge_for_lateness(*rubric.late, *inputs.lateness, earned.value_or(0), rubric.max_score);
    if (reckoning.late.days > 0)
      parts.push_back({reckoning.late.describe(),
                       earned ? std::optional(tidy(-reckoning.late.marks)) : std::nullopt});
  }
  if (given.adjust) parts.push_back({"adjustment", given.adjust});
  reckoning.mark.score = given.override ? given.override : total();
  if (given.override)
    parts.push_back({"set by the staff, in place of the above", given.override, rubric.max_score});
  return reckoning;
}

}  // namespace buddylab
