// The instructor's page.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "golden/text.h"
#include "tools/classroom/row.h"
#include "tools/report/assets.h"
#include "tools/report/markup.h"
#include "tools/report/student_page.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostMistakes = 12;

std::string rounded(double marks) { return format_marks(std::round(marks * 10) / 10); }

std::string table(std::string_view headers, std::string_view rows) {
  return fmt::format(
      "<div class=\"scroll\"><table "
      "class=\"sortable\">\n<thead><tr>{}</tr></thead>\n<tbody>\n{}</tbody></table></div>\n",
      headers, rows);
}

std::string number_cell(std::string_view text) {
  return fmt::format("<td class=\"number\">{}</td>", text);
}

std::string link_to(const Row& row) {
  return fmt::format("<a href=\"students/{}.html\">{}</a>", row.page, escape_markup(row.name));
}

std::string distribution(const std::vector<Row>& rows, double max_score) {
  std::vector<double> scores;
  for (const Row& row : rows) {
    if (row.status != Status::kGraderError) scores.push_back(row.score);
  }
  if (scores.empty()) return "";
  std::ranges::sort(scores);
  std::size_t bins[10] = {};
  for (const double score : scores)
    ++bins[std::min<std::size_t>(9, static_cast<std::size_t>(score * 10 / max_score + 1e-9))];
  std::string html = fmt::format(
      "<h2>Scores</h2>\n<p>Mean {}, median {}, lowest {}, highest {}, out of {}.</p>\n<ol "
      "class=\"histogram\">\n",
      rounded(std::accumulate(scores.begin(), scores.end(), 0.0) /
              static_cast<double>(scores.size())),
      rounded((scores[(scores.size() - 1) / 2] + scores[scores.size() / 2]) / 2),
      format_marks(scores.front()), format_marks(scores.back()), format_marks(max_score));
  for (int i = 0; i < 10; ++i) {
    html += fmt::format("<li><b>{}</b><span style=\"height:{}px\"></span>{}–{}</li>\n", bins[i],
                        110 * bins[i] / std::ranges::max(bins), rounded(max_score * i / 10),
                        rounded(max_score * (i + 1) / 10));
  }
  return html + "</ol>\n";
}

std::string common_mistakes(const std::vector<Row>& rows) {
  struct Tally {
    const Row::Mistake* example;
    std::vector<const Row*> students;
  };
  std::vector<Tally> tallies;
  for (const Row& row : rows) {
    for (const Row::Mistake& mistake : row.mistakes) {
      const auto found = std::ranges::find(tallies, mistake.cause,
                                           [](const Tally& each) { return each.example->cause; });
      (found != tallies.end() ? *found : tallies.emplace_back(Tally{&mistake}))
          .students.push_back(&row);
    }
  }
  if (tallies.empty()) return "";
  std::ranges::stable_sort(tallies, std::greater(),
                           [](const Tally& each) { return each.students.size(); });
  tallies.resize(std::min(tallies.size(), kMostMistakes));
  std::string html;
  for (const auto& [example, students] : tallies) {
    html += fmt::format(
        "<tr><td class=\"whole\">{}</td>{}<td>{}</td><td>{} <span "
        "class=\"soft\">({})</span></td></tr>\n",
        escape_markup(example->cause), number_cell(std::to_string(students.size())),
        bar_html(static_cast<double>(students.size()) / static_cast<double>(rows.size())),
        prose_html(example->sentence) + "<br><code>" + escape_markup(example->calls) + "</code>",
        link_to(*students[0]));
  }
  return "<h2>Most common mistakes</h2>\n" +
         table("<th>Mistake</th><th class=\"number\">Students</th><td></td><th>One example</th>",
               html);
}

std::string students(const std::vector<Row>& rows) {
  std::string headers = "<th>Name</th><th>Id</th><th class=\"number\">Score</th>";
  for (const GroupMarks& group : rows.at(0).groups)
    headers += "<th class=\"number\">" + escape_markup(group.name) + "<br><span class=\"soft\">/ " +
               rounded(group.max_score) + "</span></th>";
  std::string html;
  for (const Row& row : rows) {
    html += fmt::format(
        "<tr><td>{}{}{}</td><td>{}</td>{}", link_to(row),
        row.late ? " <span class=\"soft\">late</span>" : "",
        row.has_staff_page ? " <a class=\"soft\" href=\"staff/" + row.page + ".html\">(in full)</a>"
                           : "",
        escape_markup(row.id),
        number_cell(row.status == Status::kGraderError ? ""
                                                       : "<b>" + format_marks(row.score) + "</b>"));
    if (row.status == Status::kGraded) {
      for (const GroupMarks& group : row.groups)
        html += number_cell(group.skipped == group.checks ? "skipped" : rounded(group.score));
    } else {
      html += fmt::format("<td colspan=\"{}\"><span class=\"fail\">{}</span> {}</td>",
                          row.groups.size(), name_of(row.status), escape_markup(row.reason));
    }
    html += "</tr>\n";
  }
  return "<h2>Students</h2>\n" + table(headers, html);
}

std::string pass_rates(const Course& course, const std::vector<Row>& rows) {
  std::multimap<double, std::string> lines;
  for (std::size_t i = 0; i < course.checks.size(); ++i) {
    double passed = 0;
    double tried = 0;
    for (const Row& row : rows) {
      passed += row.verdicts.at(i) == Verdict::kPass ? 1 : 0;
      tried += row.verdicts.at(i) != Verdict::kSkip ? 1 : 0;
    }
    if (tried == 0) continue;
    lines.emplace(
        passed / tried,
        fmt::format("<tr><td class=\"whole\">{}</td>{}{}<td>{}</td><td>{}</td></tr>\n",
                    escape_markup(course.checks[i].name),
                    number_cell(fmt::format("{}%", std::floor(100 * passed / tried))),
                    number_cell(fmt::format("{} of {}", passed, tried)), bar_html(passed / tried),
                    escape_markup(course.checks[i].description)));
  }
  std::string html;
  for (const auto& [rate, line] : lines) html += line;
  return "<h2>Pass rates, hardest first</h2>\n" +
         table(
             "<th>Check</th><th class=\"number\">Rate</th><th "
             "class=\"number\">Passed</th><td></td><th>About</th>",
             html);
}

}  // namespace

std::string render_class_page(const Course& course, const std::vector<Row>& rows,
                              const std::vector<std::string>& notes) {
  const std::string title =
      fmt::format("{}: {}", course.assignment->name(), counted(rows.size(), "student"));
  std::string body = "<h1>" + escape_markup(title) +
                     "</h1>\n<p class=\"soft\">For staff only. <a "
                     "href=\"grades.csv\">grades.csv</a> has the marks.</p>\n<ul>\n";
  for (const std::string& note : notes) body += "<li>" + escape_markup(note) + "</li>\n";
  body += "</ul>\n" + distribution(rows, course.rubric.max_score) + common_mistakes(rows) +
          students(rows) + pass_rates(course, rows);
  return html_page(title, body, report_assets().at("result.css") + report_assets().at("class.css"),
                   report_assets().at("sort.js"));
}

}  // namespace buddylab
