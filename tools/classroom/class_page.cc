#include "tools/classroom/class_page.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "support/text/template.h"
#include "support/text/text.h"
#include "tools/classroom/attention.h"
#include "tools/classroom/page_files.h"
#include "tools/classroom/standing.h"
#include "tools/classroom/summary.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/page.h"

namespace buddylab {
namespace {

using Students = std::vector<Standing>;

constexpr std::size_t kMostMistakes = 12;

std::string rounded(double marks) { return format_marks(std::round(marks * 10) / 10); }

// Every number of a column has as many decimals, so that they line up.
std::string in_column(std::optional<double> marks) {
  return marks ? fmt::format("{:.2f}", *marks) : "–";
}

double share(std::size_t part, std::size_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

// The statistics and the histogram of the scores. They are returned as a list of one item, or of
// none if nobody has a score, so that the template can leave the section out.
std::vector<TemplateData> distribution(const Students& students, const Rubric& rubric) {
  constexpr std::size_t kBins = 10;
  constexpr std::size_t kTallestBarPixels = 110;
  // Until most marks are final, the automatic scores say more about the class.
  const bool is_final =
      2 * static_cast<std::size_t>(std::ranges::count_if(
              students, [](const Standing& each) { return each.score().has_value(); })) >
      students.size();
  const double max_score = is_final ? rubric.max_score : rubric.automatic_max_score();
  std::vector<double> scores;
  for (const Standing& student : students) {
    if (const std::optional<double> score = is_final ? student.score() : student.automatic())
      scores.push_back(*score);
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
  return {{{"heading", is_final ? "Marks" : "Automatic scores"},
           {"mean", rounded(sum / static_cast<double>(scores.size()))},
           {"median", rounded((scores[(scores.size() - 1) / 2] + scores[scores.size() / 2]) / 2)},
           {"lowest", format_marks(scores.front())},
           {"highest", format_marks(scores.back())},
           {"max_score", format_marks(max_score)},
           {"bins", bins}}};
}

std::vector<TemplateData> common_mistakes(const Students& students) {
  struct MistakeCount {
    const ResultSummary::Mistake* example;
    const Standing* student;  // The student whom the example comes from.
    std::size_t count = 0;
    double marks_lost = 0;
  };
  std::vector<MistakeCount> counts;
  for (const Standing& student : students) {
    for (const ResultSummary::Mistake& mistake : student.summary.mistakes) {
      const auto found = std::ranges::find(
          counts, mistake.cause, [](const MistakeCount& each) { return each.example->cause; });
      MistakeCount& total =
          found != counts.end() ? *found : counts.emplace_back(MistakeCount{&mistake, &student});
      ++total.count;
      total.marks_lost += mistake.marks_lost;
    }
  }
  std::ranges::stable_sort(counts, std::greater(), &MistakeCount::marks_lost);
  counts.resize(std::min(counts.size(), kMostMistakes));
  return items_of(counts, [&](const MistakeCount& each) -> TemplateData {
    return {{"mistake", each.example->title.empty() ? each.example->cause : each.example->title},
            {"count", counted(each.count, "student")},
            {"marks_lost", rounded(each.marks_lost)},
            {"percent", percent_of(each.marks_lost / std::max(counts[0].marks_lost, 1e-9))},
            {"sentence", prose(each.example->sentence)},
            {"calls", each.example->calls},
            {"page", each.student->page},
            {"name", each.student->student.name}};
  });
}

struct MarkColumn {
  std::string heading;
  std::optional<double> out_of;
  std::optional<double> marks;
  bool is_group = false;
};

// The parts of a mark, and then the groups of its automatic part.
std::vector<MarkColumn> mark_columns(const Standing& standing, const Rubric& rubric,
                                     bool shows_changes) {
  const GivenMarks& given = standing.student.marks.given;
  std::vector<MarkColumn> columns;
  if (!rubric.manual.empty() || rubric.late || shows_changes)
    columns.push_back({"automatic", rubric.automatic_max_score(), standing.automatic()});
  for (const auto& [name, most] : rubric.manual)
    columns.push_back(
        {name, most,
         given.manual.contains(name) ? std::optional(given.manual.at(name)) : std::nullopt});
  const double penalty = standing.reckoning.late.marks;
  if (rubric.late)
    columns.push_back({"late", std::nullopt, penalty > 0 ? std::optional(-penalty) : std::nullopt});
  if (shows_changes)
    columns.insert(columns.end(), {{"adjust", std::nullopt, given.adjust},
                                   {"override", std::nullopt, given.override}});
  for (const GroupMarks& group : standing.summary.groups) {
    const bool was_run = standing.has_work() && standing.summary.status == Status::kGraded &&
                         group.skipped < group.checks;
    columns.push_back(
        {group.name, group.max_score, was_run ? std::optional(group.score) : std::nullopt, true});
  }
  return columns;
}

TemplateData column_data(const MarkColumn& column) {
  return {{"heading", column.heading},
          {"out_of", column.out_of ? rounded(*column.out_of) : ""},
          {"is_group", column.is_group},
          {"text", in_column(column.marks)}};
}

TemplateData student_data(const Standing& standing) {
  return {{"name", standing.student.name}, {"id", standing.student.id}, {"page", standing.page}};
}

TemplateData student_row(const Standing& standing, const std::vector<MarkColumn>& columns) {
  TemplateData row = student_data(standing);
  const bool is_graded = standing.has_work() && standing.summary.status == Status::kGraded;
  row.insert({{"team", standing.student.team},
              {"late", standing.timing.is_late},
              {"score", in_column(standing.score())},
              {"status", is_graded ? "" : standing.status()},
              {"marks", items_of(columns, column_data)}});
  return row;
}

TemplateData list_data(const AttentionList& list) {
  constexpr std::size_t kMostShownAtOnce = 8;
  const auto item_data = [](const AttentionList::Item& item) -> TemplateData {
    return {{"text", prose(item.text)},
            {"link", item.link},
            {"is_crowd", item.students.size() > kMostShownAtOnce},
            {"count", counted(item.students.size(), "student")},
            {"students",
             items_of(item.students, [](const Standing* each) { return student_data(*each); })}};
  };
  std::size_t count = 0;
  for (const AttentionList::Item& item : list.items)
    count += std::max<std::size_t>(item.students.size(), 1);
  return {{"heading", list.heading},
          {"count", count},
          {"is_open", list.items.size() <= kMostShownAtOnce || list.topic == Notice::Topic::kDoubt},
          {"items", items_of(list.items, item_data)}};
}

// The best few by each measure. A submission has a measure only if it passed every workload.
std::vector<TemplateData> leaderboards(const Students& students) {
  constexpr std::size_t kPlaces = 10;
  std::map<std::string, std::multimap<double, TemplateData>> boards;
  for (const Standing& student : students) {
    for (const Measure& measure : student.summary.measures)
      boards[measure.name]
          .emplace(measure.lower_is_better ? measure.value : -measure.value, student_data(student))
          ->second["value"] = fmt::format("{:.1f}", measure.value);
  }
  return items_of(boards, [&](const auto& board) -> TemplateData {
    std::vector<TemplateData> places =
        items_of(board.second, [](const auto& entry) { return entry.second; });
    places.resize(std::min(places.size(), kPlaces));
    return {{"measure", board.first}, {"places", places}};
  });
}

std::vector<TemplateData> pass_rates(const Course& course, const Students& students) {
  std::multimap<double, TemplateData> by_rate;
  for (std::size_t i = 0; i < course.checks.size(); ++i) {
    std::size_t passed = 0;
    std::size_t tried = 0;
    for (const Standing& student : students) {
      passed += student.summary.verdicts.at(i) == Verdict::kPass ? 1 : 0;
      tried += student.summary.verdicts.at(i) != Verdict::kSkip ? 1 : 0;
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

std::string render_class_page(const Course& course, const std::vector<Standing>& standings,
                              const std::string& headline,
                              const std::vector<AttentionList>& lists) {
  std::vector<TemplateData> needs;
  std::vector<TemplateData> about;
  for (const AttentionList& list : lists)
    (list.topic == Notice::Topic::kRun ? about : needs).push_back(list_data(list));
  const bool shows_changes = std::ranges::any_of(standings, [](const Standing& each) {
    return each.student.marks.given.adjust || each.student.marks.given.override;
  });
  const auto columns_of = [&](const Standing& standing) {
    return mark_columns(standing, course.rubric, shows_changes);
  };
  // The groups of a submission that was not run may have other maxima, as they do with --quick.
  const Standing& typical = *std::ranges::max_element(standings, {}, [](const Standing& each) {
    return each.has_work() && each.summary.status == Status::kGraded;
  });
  const std::vector<TemplateData> mistakes = common_mistakes(standings);
  return render_page(
      "class.html",
      {{"title", course.assignment_name() + ": " + counted(standings.size(), "student")},
       {"headline", headline},
       {"needs", needs},
       {"about", about},
       {"max_score", format_marks(course.rubric.max_score)},
       {"distribution", distribution(standings, course.rubric)},
       {"has_leaderboards", !leaderboards(standings).empty()},
       {"leaderboards", leaderboards(standings)},
       {"has_mistakes", !mistakes.empty()},
       {"mistakes", mistakes},
       {"columns", items_of(columns_of(typical), column_data)},
       {"rows",
        items_of(standings,
                 [&](const Standing& each) { return student_row(each, columns_of(each)); })},
       {"pass_rates", pass_rates(course, standings)}},
      class_page_files());
}

}  // namespace buddylab
