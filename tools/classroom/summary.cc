#include "tools/classroom/summary.h"

#include <algorithm>

#include "support/csv.h"
#include "support/digest.h"
#include "support/text.h"
#include "tools/classroom/download.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/submission/compiler_messages.h"

namespace buddylab {
namespace {

// Makes a file name from a student's id. It is safe in a URL and on any file system, and different
// ids give different names.
std::string page_name(const std::string& id) {
  std::string name = lower(id).substr(0, 60);
  std::ranges::replace_if(
      name, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '_'; }, '-');
  return name == id && !name.starts_with('-') ? name : "x" + name + "." + digest(id).substr(0, 10);
}

}  // namespace

StudentSummary summarise(const Student& student, const Result& result) {
  StudentSummary summary{.id = student.id,
                         .name = student.name,
                         .late = student.late,
                         .page = page_name(student.id),
                         .status = result.status,
                         .reason = first_error_line(result.message),
                         .score = result.score,
                         .max_score = result.max_score,
                         .groups = marks_by_group(result)};
  for (const Check& check : result.checks) {
    summary.verdicts.push_back(check.verdict);
    summary.has_staff_page |= check.disclosure != Disclosure::kAll;
  }
  if (result.status != Status::kGraded) return summary;
  for (const Finding& finding : findings(result)) {
    const Check& check = *finding.example;
    if (check.verdict != Verdict::kFail) continue;
    const std::vector<std::string_view> steps = split_lines(check.reproducer);
    summary.mistakes.push_back(
        {check.cause,
         excerpt(check.hint.empty() || check.group == "tests" ? check.observed : check.hint, 300),
         steps.size() > 10 ? "" : join({steps.begin(), steps.end()}, "; ")});
  }
  return summary;
}

std::string render_grades_csv(const std::vector<StudentSummary>& summaries) {
  std::vector<std::string> header = {"id", "name", "score", "max_score", "status"};
  for (const GroupMarks& group : summaries.at(0).groups) header.push_back(group.name);
  std::string csv = csv_row(header);
  for (const StudentSummary& summary : summaries) {
    // A fault of the grader leaves the marks blank, not zero.
    const auto marks = [&](double score) {
      return summary.status == Status::kGraderError ? "" : format_marks(score);
    };
    std::vector<std::string> cells = {summary.id, summary.name, marks(summary.score),
                                      format_marks(summary.max_score),
                                      std::string(name_of(summary.status))};
    for (const GroupMarks& group : summary.groups) cells.push_back(marks(group.score));
    csv += csv_row(cells);
  }
  return csv;
}

}  // namespace buddylab
