#include "tools/grader/score.h"

#include <algorithm>
#include <cmath>

#include "support/paths.h"
#include "support/text.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"

namespace buddylab {
namespace {

// Marks are dealt in whole hundredths, so that they add up exactly, or in finer parts if the total
// is too small for that to be fair.
double smallest_part(double max_score) {
  double part = 0.01;
  while (max_score / part < 1999) part /= 10;
  return part;
}

// Marks have at most six decimals; this drops the noise of binary fractions below that.
double tidy(double marks) { return std::round(marks * 1e6) / 1e6; }

}  // namespace

void apply_weights(Result& result, const Rubric& rubric) {
  const auto weight_of = [&](const Check& check) {
    return check.counted ? *rubric.rule_for(check).weight : 0;
  };
  std::map<std::string, double> in_group;
  for (const Check& check : result.checks) in_group[check.group] += weight_of(check);
  double in_all = 0;
  for (const auto& [group, weight] : in_group) in_all += weight > 0 ? rubric.groups.at(group) : 0;

  const double part = smallest_part(rubric.max_score);
  const double all_parts = std::round(rubric.max_score / part);
  double share_so_far = 0;
  result.score = result.penalty = 0;
  result.max_score = in_all > 0 ? tidy(all_parts * part) : 0;
  for (Check& check : result.checks) {
    const double dealt = std::round(share_so_far * all_parts);
    if (weight_of(check) > 0 && in_all > 0) {
      share_so_far +=
          rubric.groups.at(check.group) / in_all * weight_of(check) / in_group[check.group];
    }
    const double parts = std::round(share_so_far * all_parts) - dealt;
    check.max_score = tidy(parts * part);
    check.score = tidy(std::floor(parts * check.credit) * part);
    result.score += check.score;
    const auto penalty = rubric.penalties.find(name_of(check.name));
    if (check.group == "rules" && check.verdict == Verdict::kFail &&
        penalty != rubric.penalties.end()) {
      result.penalty += penalty->second;
    }
  }
  result.penalty = tidy(std::min(result.penalty, result.score));
  result.score = std::max(0.0, tidy(result.score - result.penalty));
}

Result disclose(Result result) {
  // Hidden checks become one, which says no more than the total already does.
  Check hidden{.name = "hidden", .group = "hidden", .disclosure = Disclosure::kHidden};
  std::size_t count = 0;
  std::vector<Check> shown;
  for (Check& check : result.checks) {
    if (check.disclosure == Disclosure::kHidden) {
      ++count;
      hidden.score = tidy(hidden.score + check.score);
      hidden.max_score = tidy(hidden.max_score + check.max_score);
      continue;
    }
    if (check.disclosure == Disclosure::kVerdict) {
      check.observed =
          check.verdict == Verdict::kFail ? "The course does not disclose the details." : "";
      check.cause = check.verdict == Verdict::kFail ? "undisclosed" : "";
      check.description = check.hint = check.reproducer = "";
      check.frames.clear();
      check.reproducer_language = {};
    }
    shown.push_back(std::move(check));
  }
  if (count > 0) {
    hidden.verdict = result.status != Status::kGraded  ? Verdict::kSkip
                     : hidden.score < hidden.max_score ? Verdict::kFail
                                                       : Verdict::kPass;
    hidden.credit = hidden.max_score > 0 ? hidden.score / hidden.max_score : 0;
    hidden.observed = "The marks of " + counted(count, "hidden check") + ".";
    hidden.cause = hidden.verdict == Verdict::kFail ? "hidden" : "";
    shown.push_back(hidden);
  }
  result.checks = std::move(shown);
  return result;
}

}  // namespace buddylab
