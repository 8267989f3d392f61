#include "tools/report/findings.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "allocator/heap.h"
#include "support/text/text.h"
#include "tools/grader/result.h"

namespace buddylab {
namespace {

// A check stops at its first failure. So once `finding` is mended, one of its checks may go on to
// fail in the way of `other`, if it calls the functions which that needs.
bool may_hide(const Finding& finding, const Finding& other) {
  const Check& example = *other.example;
  return &finding != &other && finding.marks_lost > 0 && finding.example->group != "rules" &&
         example.verdict == Verdict::kFail && example.group != "rules" &&
         example.has_disclosed_cause() && example.part == finding.example->part &&
         std::ranges::any_of(finding.checks, [&](const Check* check) {
           return check->stage >= example.failing_stage;
         });
}

}  // namespace

std::string GroupMarks::remark() const {
  if (failed > 0) return checks == 1 ? "failed" : fmt::format("{} of {} failed", failed, checks);
  if (skipped == 0) return "";
  return skipped == checks ? "skipped" : fmt::format("{} skipped", skipped);
}

std::vector<GroupMarks> marks_by_group(const Result& result) {
  std::vector<GroupMarks> groups;
  for (const Check& check : result.checks) {
    const auto found = std::ranges::find(groups, check.group, &GroupMarks::name);
    GroupMarks& group =
        found != groups.end() ? *found : groups.emplace_back(GroupMarks{check.group});
    group.score += check.score;
    group.max_score += check.max_score;
    ++group.checks;
    group.failed += check.verdict == Verdict::kFail ? 1 : 0;
    group.skipped += check.verdict == Verdict::kSkip ? 1 : 0;
  }
  return groups;
}

std::string name_checks(const std::string& first, std::size_t count) {
  return first + (count > 1 ? " and " + counted(count - 1, "more check") : "");
}

std::string Finding::title() const {
  return (example->part.empty() ? "" : example->part + ": ") +
         (example->title.empty() ? example->name : example->title);
}

std::string Finding::heading() const {
  return fmt::format("{} ({}-{})", title(), may_share_marks ? "up to " : "",
                     format_marks(marks_lost));
}

std::string Finding::extent() const { return name_checks(example->name, checks.size()); }

std::vector<Finding> findings(const Result& result) {
  std::vector<Finding> all;
  for (const Check& check : result.checks) {
    const bool loses_marks = result.status == Status::kGraded && check.marks_lost() > 0;
    if (check.verdict != Verdict::kFail && !loses_marks) continue;
    const auto found = std::ranges::find_if(all, [&](const Finding& each) {
      const Check& other = *each.example;
      return std::tie(other.finding, other.cause, other.part) ==
             std::tie(check.finding, check.cause, check.part);
    });
    Finding& finding = found != all.end() ? *found : all.emplace_back(Finding{&check});
    finding.checks.push_back(&check);
    finding.marks_lost += check.marks_lost();
    if (check.name == check.finding) finding.example = &check;
  }
  for (Finding& finding : all) {
    finding.may_share_marks =
        std::ranges::any_of(all, [&](const Finding& other) { return may_hide(finding, other); });
  }
  std::ranges::stable_sort(all, {}, [](const Finding& each) {
    const Check& check = *each.example;
    // A named mistake is easier to mend, and may be behind the others, so it leads unless it is
    // small beside them.
    constexpr double kWeightOfName = 10;
    return std::tuple(check.disclosure, check.verdict != Verdict::kFail, each.marks_lost == 0,
                      check.failing_stage,
                      -each.marks_lost * (check.has_named_cause() ? kWeightOfName : 1));
  });
  return all;
}

std::vector<std::string> remarks(const Result& result) {
  std::vector<std::string> lines = result.notes;
  std::vector<std::string> groups;
  for (const Check& check : result.checks) {
    const bool is_left_out = check.verdict == Verdict::kSkip && check.marks_lost() == 0;
    if (!is_left_out || check.observed.empty() || std::ranges::count(groups, check.group) > 0)
      continue;
    groups.push_back(check.group);
    const bool is_whole_group = std::ranges::all_of(result.checks, [&](const Check& other) {
      return other.group != check.group || other.verdict == Verdict::kSkip;
    });
    lines.push_back((is_whole_group ? check.group : check.name) + ": " + check.observed);
  }
  return lines;
}

std::string format_marks(double marks) {
  std::string text = fmt::format("{:.6f}", marks);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text == "-0" ? "0" : text;
}

std::string format_part(const FinalMark::Component& part) {
  if (!part.marks) return "not yet known";
  if (part.out_of) return format_marks(*part.marks) + " / " + format_marks(*part.out_of);
  return (*part.marks > 0 ? "+" : "") + format_marks(*part.marks);
}

std::string describe_block(const Block& block) {
  return fmt::format("{} {}", block.allocated ? "allocated" : "free", block.size);
}

std::string_view name_of(Verdict verdict) {
  return verdict == Verdict::kPass ? "pass" : verdict == Verdict::kFail ? "fail" : "skip";
}

std::string_view name_of(Status status) {
  return status == Status::kGraded        ? "graded"
         : status == Status::kBuildFailed ? "build-failed"
                                          : "grader-error";
}

}  // namespace buddylab
