// How marks are shared out and rounded:
//   1. The rubric's max_score, less its manual groups, is divided between the groups by their
//      weights, and each group's share between its checks by theirs. A check that is not counted
//      has no weight.
//   2. Marks are whole numbers of a small unit, usually 0.01. It is the running total that is
//      rounded, and a check is worth the difference between the totals before and after it. So the
//      checks add up to exactly max_score, which they would not if each were rounded by itself.
//   3. Partial credit is rounded down to a whole unit.
//   4. Penalties for broken rules come off last, and cannot take the score below 0.
#include "tools/grader/rubric/score.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "support/files/paths.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

// The unit that marks are counted in. It is 0.01, or a smaller power of ten if max_score would
// otherwise have fewer than about 2,000 units, which is too coarse to share out fairly.
double mark_unit(double max_score) {
  double unit = 0.01;
  while (max_score / unit < 1999) unit /= 10;
  return unit;
}

// Passes a check, and takes it out of its finding. If it was the example, the next takes its place.
void award(Check& check, double credit, const std::string& why, Result& result) {
  check = {.name = check.name,
           .group = check.group,
           .description = check.description,
           .disclosure = check.disclosure,
           .verdict = Verdict::kPass,
           .credit = credit,
           .observed = why,
           .cause = credit < 1 ? check.group : "",
           .title = credit < 1 ? "Part marks for " + check.group : "",
           .part = check.part,
           .stage = check.stage};
  std::string successor;
  for (Check& other : result.checks) {
    if (other.finding != check.name) continue;
    if (successor.empty()) {
      successor = other.name;
      other.failing_stage = other.stage;
    }
    other.finding = successor;
  }
}

}  // namespace

double tidy(double marks) { return std::round(marks * 1e6) / 1e6; }

void apply_weights(Result& result, const Rubric& rubric) {
  const auto weight_of = [&](const Check& check) {
    return check.counted ? *rubric.rule_for(check).weight : 0;
  };
  std::map<std::string, double> check_weight_in_group;
  for (const Check& check : result.checks) check_weight_in_group[check.group] += weight_of(check);
  double total_group_weight = 0;
  for (const auto& [group, weight] : check_weight_in_group)
    total_group_weight += weight > 0 ? rubric.groups.at(group) : 0;

  const double unit = mark_unit(rubric.automatic_max_score());
  const double total_units = std::round(rubric.automatic_max_score() / unit);
  double share_so_far = 0;
  result.score = result.penalty = 0;
  result.max_score = total_group_weight > 0 ? tidy(total_units * unit) : 0;
  for (Check& check : result.checks) {
    const double units_before = std::round(share_so_far * total_units);
    if (weight_of(check) > 0 && total_group_weight > 0) {
      share_so_far += rubric.groups.at(check.group) / total_group_weight * weight_of(check) /
                      check_weight_in_group[check.group];
    }
    const double units = std::round(share_so_far * total_units) - units_before;
    check.max_score = tidy(units * unit);
    check.score = tidy(std::floor(tidy(units * check.credit)) * unit);
    result.score += check.score;
  }
  for (Check& check : result.checks) {
    const auto penalty = rubric.penalties.find(name_of(check.name));
    const bool applies = check.group == "rules" && check.verdict == Verdict::kFail &&
                         penalty != rubric.penalties.end();
    check.penalty = applies ? tidy(std::min(penalty->second, result.score - result.penalty)) : 0;
    result.penalty += check.penalty;
  }
  result.penalty = tidy(result.penalty);
  result.score = std::max(0.0, tidy(result.score - result.penalty));
}

void withdraw_checks(Result& result, const Rubric& rubric) {
  if (result.status == Status::kGraderError) return;
  const auto is_withdrawn = [&](const std::string& name) {
    const Check* const check = result.find(name);
    return check != nullptr && *rubric.rule_for(*check).withdrawn;
  };
  for (Check& check : result.checks) {
    if (!check.counted) continue;
    if (is_withdrawn(check.name))
      award(check, 1, "This check was withdrawn, and everyone gets its marks.", result);
    else if (!check.withheld_by.empty() && std::ranges::all_of(check.withheld_by, is_withdrawn))
      award(
          check, check.withheld_credit,
          "Only a check that was withdrawn had held this back, so it has the marks that it earned.",
          result);
  }
  apply_weights(result, rubric);
}

Result disclose(Result result) {
  // The hidden checks are merged into a single check. It shows only the sum of their marks, which a
  // student could work out from the total anyway.
  Check hidden{.name = "hidden", .group = "hidden", .disclosure = Disclosure::kHidden};
  std::size_t count = 0;
  std::vector<Check> shown;
  for (Check& check : result.checks) {
    check.withheld_credit = 0;
    check.withheld_by.clear();
    if (check.disclosure == Disclosure::kHidden) {
      ++count;
      hidden.score = tidy(hidden.score + check.score);
      hidden.max_score = tidy(hidden.max_score + check.max_score);
      hidden.penalty = tidy(hidden.penalty + check.penalty);
      continue;
    }
    if (check.disclosure == Disclosure::kVerdict) {
      const bool has_finding = !check.cause.empty();
      check.observed = has_finding ? "The course does not disclose the details." : "";
      check.cause = has_finding ? "undisclosed" : "";
      check.title = has_finding ? "Checks whose details are not shown" : "";
      check.description = check.hint = check.reproducer = check.finding = "";
      check.lines.clear();
      check.frames.clear();
      check.picture.reset();
      check.failing_stage = check.stage = Stage::kInit;
      check.is_unwritten = false;
      check.reproducer_language = {};
    }
    shown.push_back(std::move(check));
  }
  if (count > 0) {
    hidden.verdict = result.status != Status::kGraded ? Verdict::kSkip
                     : hidden.marks_lost() > 0        ? Verdict::kFail
                                                      : Verdict::kPass;
    hidden.credit = hidden.max_score > 0 ? hidden.score / hidden.max_score : 0;
    hidden.observed = "The marks of " + counted(count, "hidden check") + ".";
    hidden.cause = hidden.verdict == Verdict::kFail ? "hidden" : "";
    hidden.title = hidden.verdict == Verdict::kFail ? "Hidden checks" : "";
    shown.push_back(hidden);
  }
  result.checks = std::move(shown);
  if (std::ranges::none_of(result.checks,
                           [](const Check& check) { return check.picture.has_value(); }))
    result.sources.clear();
  return result;
}

}  // namespace buddylab
