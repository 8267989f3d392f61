#include "tools/report/changes.h"

#include <fmt/core.h>
#include <algorithm>
#include <string>
#include <vector>

#include "support/text/text.h"
#include "tools/report/findings.h"

namespace buddylab {
namespace {

bool has_same_cause(const Check& one, const Check& other) {
  return one.cause == other.cause && one.part == other.part;
}

// Whether the mistake that `check` shows is among those of `result`.
bool has_mistake(const Result& result, const Check& check) {
  return std::ranges::any_of(result.checks, [&](const Check& each) {
    return has_same_cause(each, check) && (each.verdict == Verdict::kFail || each.marks_lost() > 0);
  });
}

// Whether the mistake that `failed` shows is a new one that breaks what used to work. Such a
// mistake may stop the calls before they come to an older one.
bool is_step_back(const Check& failed, const Result& earlier, const Result& now) {
  return !has_mistake(earlier, failed) && std::ranges::any_of(now.checks, [&](const Check& each) {
    const Check* const before = earlier.find(each.name);
    return each.verdict == Verdict::kFail && has_same_cause(each, failed) && before != nullptr &&
           before->verdict == Verdict::kPass;
  });
}

// A finding that has gone is mended only if one of its checks has had the chance to show it again.
bool was_tried_again(const Finding& finding, const Result& earlier, const Result& now) {
  return std::ranges::any_of(finding.checks, [&](const Check* before) {
    const Check* const check = now.find(before->name);
    // A check that only lost marks because of the mistake cannot show that it is gone.
    if (before->verdict == Verdict::kSkip && finding.example->verdict != Verdict::kSkip)
      return false;
    return check != nullptr && (check->verdict == Verdict::kPass ||
                                (check->verdict == Verdict::kFail && check->has_disclosed_cause() &&
                                 !is_step_back(*check, earlier, now)));
  });
}

// The findings of `result` whose mistakes `other` does not have, one for each mistake.
std::vector<Finding> findings_only_in(const Result& result, const Result& other) {
  std::vector<Finding> only;
  for (const Finding& finding : findings(result)) {
    const Check& example = *finding.example;
    const bool is_listed = std::ranges::any_of(
        only, [&](const Finding& each) { return has_same_cause(*each.example, example); });
    if (example.has_disclosed_cause() && !is_listed && !has_mistake(other, example))
      only.push_back(finding);
  }
  return only;
}

void add_once(std::vector<std::string>& list, const std::string& item) {
  if (std::ranges::count(list, item) == 0) list.push_back(item);
}

}  // namespace

Changes changes_since(const Result& earlier, const Result& now) {
  Changes changes;
  if (earlier.status != Status::kGraded || now.status != Status::kGraded) return changes;
  std::vector<std::string>& summary = changes.summary;
  summary.push_back(fmt::format("Last time: {} / {}{}.", format_marks(earlier.score),
                                format_marks(earlier.max_score),
                                earlier.suite == now.suite ? "" : ", with other tests or rules"));
  for (const Finding& finding : findings_only_in(earlier, now)) {
    const bool is_mended = was_tried_again(finding, earlier, now);
    if (is_mended) add_once(changes.mended, finding.example->cause);
    summary.push_back((is_mended ? "Mended: " : "Not reached this time: ") + finding.title() + ".");
  }
  for (const Finding& finding : findings_only_in(now, earlier)) {
    add_once(changes.added, finding.example->cause);
    summary.push_back("New: " + finding.title() + ".");
  }
  std::vector<std::string> passing;
  std::vector<std::string> failing;
  for (const Check& check : now.checks) {
    const Check* const before = earlier.find(check.name);
    if (before == nullptr) continue;
    const bool failed_before = before->verdict == Verdict::kFail;
    const bool fails = check.verdict == Verdict::kFail;
    if (failed_before && check.verdict == Verdict::kPass) passing.push_back(check.name);
    if (before->verdict == Verdict::kPass && fails) failing.push_back(check.name);
    if (failed_before && fails && before->cause != check.cause)
      changes.for_another_reason.push_back(check.name);
  }
  const auto tell_of = [&](const char* label, const std::vector<std::string>& checks) {
    if (!checks.empty())
      summary.push_back(fmt::format("{}: {}.", label, name_checks(checks[0], checks.size())));
  };
  tell_of("Now passing", passing);
  tell_of("Now failing", failing);
  tell_of("Still failing, for another reason", changes.for_another_reason);
  // A stored result may have been edited.
  for (std::vector<std::string>* const list : {&changes.mended, &summary}) {
    for (std::string& text : *list) text = printable(text);
  }
  return changes;
}

}  // namespace buddylab
