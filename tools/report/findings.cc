#include "tools/report/findings.h"

#include <fmt/core.h>

#include <algorithm>

#include "allocator/heap.h"
#include "support/text.h"
#include "tools/grader/result.h"

namespace buddylab {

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

std::string Finding::extent() const {
  return fmt::format("{}{} (-{})", example->name,
                     checks.size() > 1 ? " and " + counted(checks.size() - 1, "more check") : "",
                     format_marks(marks_lost));
}

std::vector<Finding> findings(const Result& result) {
  std::vector<Finding> all;
  for (const Check& check : result.checks) {
    if (check.verdict != Verdict::kFail) continue;
    const auto found = std::ranges::find(all, check.cause,
                                         [](const Finding& each) { return each.example->cause; });
    Finding& finding = found != all.end() ? *found : all.emplace_back(Finding{&check});
    finding.checks.push_back(&check);
    finding.marks_lost += check.max_score - check.score;
    if (std::ranges::count(check.reproducer, '\n') <
        std::ranges::count(finding.example->reproducer, '\n')) {
      finding.example = &check;
    }
  }
  // A finding that the student can act on comes before one whose details are not disclosed.
  std::ranges::stable_sort(all, {}, [](const Finding& each) {
    return std::pair(each.example->disclosure, -each.marks_lost);
  });
  return all;
}

std::vector<std::string> remarks(const Result& result) {
  std::vector<std::string> lines = result.notes;
  std::vector<std::string> groups;
  for (const Check& check : result.checks) {
    const bool partial =
        check.verdict == Verdict::kSkip || (check.verdict == Verdict::kPass && check.credit < 1);
    if (!partial || check.observed.empty() || std::ranges::count(groups, check.group) > 0) continue;
    groups.push_back(check.group);
    lines.push_back(check.group + ": " + check.observed);
  }
  return lines;
}

std::string format_marks(double marks) {
  std::string text = fmt::format("{:.6f}", marks);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text == "-0" ? "0" : text;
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
