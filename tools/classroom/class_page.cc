#include "tools/classroom/class_page.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "support/template.h"
#include "support/text.h"
#include "tools/classroom/page_files.h"
#include "tools/classroom/summary.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/page.h"

namespace buddylab {
namespace {

using Students = std::vector<StudentSummary>;

constexpr std::size_t kMostMistakes = 12;

std::string rounded(double marks) { return format_marks(std::round(marks * 10) / 10); }

double share(std::size_t part, std::size_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

// The statistics and the histogram of the scores. They are returned as a list of one item, or of
// none if nobody has a score, so that the template can leave the section out.
std::vector<TemplateData> distribution(const Students& students, double max_score) {
  constexpr std::size_t kBins = 10;
  constexpr std::size_t kTallestBarPixels = 110;
  std::vector<double> scores;
  for (const StudentSummary& student : students) {
    if (student.status != Status::kGraderError) scores.push_back(student.score);
  }
  if (scores.empty()) return {};
  std::ranges::sort(scores);
  std::size_t counts[kBins] = {};
  for (const double score : scores)
    ++counts[std::min(kBins - 1, static_cast<std::size_t>(score * kBins / max_score + 1e-9))];
  std::vector<TemplateData> bins;
  bins.reserve(kBins);
  for (std::size_t i = 0; i < kBins; ++i) {
    bins.push_back({{"count", counts[i]},
                    {"height", kTallestBarPixels * counts[i] / std::ranges::max(counts)},
                    {"from", rounded(max_score * share(i, kBins))},
                    {"to", rounded(max_score * share(i + 1, kBins))}});
  }
  const double sum = std::accumulate(scores.begin(), scores.end(), 0.0);
  return {{{"mean", rounded(sum / static_cast<double>(scores.size()))},
           {"median", rounded((scores[(scores.size() - 1) / 2] + scores[scores.size() / 2]) / 2)},
           {"lowest", format_marks(scores.front())},
           {"highest", format_marks(scores.back())},
           {"max_score", format_marks(max_score)},
           {"bins", bins}}};
}

std::vector<TemplateData> common_mistakes(const Students& students) {
  struct MistakeCount {
    const StudentSummary::Mistake* example;
    const StudentSummary* student;  // The student whom the example comes from.
    std::size_t count = 0;
  };
  std::vector<MistakeCount> counts;
  for (const StudentSummary& student : students) {
    for (const StudentSummary::Mistake& mistake : student.mistakes) {
      const auto found = std::ranges::find(
          counts, mistake.cause, [](const MistakeCount& each) { return each.example->cause; });
      ++(found != counts.end() ? *found : counts.emplace_back(MistakeCount{&mistake, &student}))
            .count;
    }
  }
  std::ranges::stable_sort(counts, std::greater(), &MistakeCount::count);
  counts.resize(std::min(counts.size(), kMostMistakes));
  return items_of(counts, [&](const MistakeCount& each) -> TemplateData {
    return {{"cause", each.example->cause},
            {"count", each.count},
            {"percent", percent_of(share(each.count, students.size()))},
            {"sentence", prose(each.example->sentence)},
            {"calls", each.example->calls},
            {"page", each.student->page},
            {"name", each.student->name}};
  });
}

TemplateData group_heading(const GroupMarks& group) {
  return {{"name", group.name}, {"max_score", rounded(group.max_score)}};
}

TemplateData student_row(const StudentSummary& student) {
  const auto marks = [](const GroupMarks& group) -> TemplateData {
    return {{"text", group.skipped == group.checks ? "skipped" : rounded(group.score)}};
  };
  return {{"name", student.name},
          {"id", student.id},
          {"page", student.page},
          {"late", student.late},
          {"has_staff_page", student.has_staff_page},
          {"score", student.status == Status::kGraderError ? "" : format_marks(student.score)},
          {"graded", student.status == Status::kGraded},
          {"marks", items_of(student.groups, marks)},
          {"group_count", student.groups.size()},
          {"status", name_of(student.status)},
          {"reason", student.reason}};
}

std::vector<TemplateData> pass_rates(const Course& course, const Students& students) {
  std::multimap<double, TemplateData> by_rate;
  for (std::size_t i = 0; i < course.checks.size(); ++i) {
    std::size_t passed = 0;
    std::size_t tried = 0;
    for (const StudentSummary& student : students) {
      passed += student.verdicts.at(i) == Verdict::kPass ? 1 : 0;
      tried += student.verdicts.at(i) != Verdict::kSkip ? 1 : 0;
    }
    if (tried == 0) continue;
    by_rate.emplace(share(passed, tried),
                    TemplateData{{"name", course.checks[i].name},
                                 {"rate", 100 * passed / tried},
                                 {"passed", passed},
                                 {"tried", tried},
                                 {"percent", percent_of(share(passed, tried))},
                                 {"description", course.checks[i].description}});
  }
  return items_of(by_rate, [](const auto& entry) { return entry.second; });
}

}  // namespace

std::string render_class_page(const Course& course, const std::vector<StudentSummary>& summaries,
                              const std::vector<std::string>& notes) {
  const std::vector<TemplateData> mistakes = common_mistakes(summaries);
  return render_page(
      "class.html",
      {{"title", course.assignment_name() + ": " + counted(summaries.size(), "student")},
       {"notes", text_items(notes)},
       {"distribution", distribution(summaries, course.rubric.max_score)},
       {"has_mistakes", !mistakes.empty()},
       {"mistakes", mistakes},
       {"groups", items_of(summaries.at(0).groups, group_heading)},
       {"students", items_of(summaries, student_row)},
       {"pass_rates", pass_rates(course, summaries)}},
      class_page_files());
}

}  // namespace buddylab
