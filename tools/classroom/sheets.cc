#include "tools/classroom/sheets.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "support/error.h"
#include "support/files/files.h"
#include "support/text/csv.h"
#include "support/text/text.h"
#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/gradebook/identity.h"
#include "tools/classroom/gradebook/sheet.h"
#include "tools/classroom/output_folder.h"
#include "tools/classroom/roster/marks_file.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/report/findings.h"

namespace buddylab {
namespace {

using Topic = Notice::Topic;

constexpr const char* kMarksFile = "marks.csv";

std::string cell_for(std::optional<double> marks) { return marks ? format_marks(*marks) : ""; }

// The heading and the cell of each column. New columns go last, since scripts count them.
std::vector<std::pair<std::string, std::string>> grades_row(const Standing& standing,
                                                            const Rubric& rubric,
                                                            const std::vector<std::string>& needs) {
  const Student& student = standing.student;
  const GivenMarks& given = student.marks.given;
  const LateCharge& late = standing.reckoning.late;
  const auto if_late = [&](double number) { return late.days > 0 ? format_marks(number) : ""; };
  std::vector<std::pair<std::string, std::string>> row = {
      {"id", student.id},
      {"name", student.name},
      {"score", cell_for(standing.score())},
      {"max_score", format_marks(rubric.max_score)},
      {"status", standing.status()}};
  for (const GroupMarks& group : standing.summary.groups)
    row.emplace_back(group.name, standing.automatic() ? format_marks(group.score) : "");
  row.insert(row.end(),
             {{"automatic", cell_for(standing.automatic())},
              {"late", standing.timing.is_late ? "yes" : ""},
              {"days_late", late.days > 0 ? if_late(late.days) : cell_for(student.marks.days_late)},
              {"extension_days", cell_for(student.marks.extension_days)},
              {"grace_days_used", if_late(late.grace_days_used)},
              {"late_penalty", standing.score() ? if_late(late.marks) : ""},
              {"adjust", cell_for(given.adjust)},
              {"override", cell_for(given.override)},
              {"reason", given.reason},
              {"team", student.team},
              {"report", "students/" + standing.page + ".html"},
              {"needs", join(needs, " ")}});
  for (const auto& [name, most] : rubric.manual)
    row.emplace_back(name, given.manual.contains(name) ? format_marks(given.manual.at(name)) : "");
  for (const auto& [heading, cell] : {std::pair("commit", student.upload.commit()),
                                      {"extension_until", student.marks.extension_until}}) {
    if (!rubric.manual.contains(heading)) row.emplace_back(heading, cell);
  }
  return row;
}

std::string comment_for(const FinalMark& mark) {
  std::vector<std::string> parts;
  parts.reserve(mark.parts.size());
  for (const FinalMark::Component& part : mark.parts)
    parts.push_back(part.what + ": " + format_part(part));
  std::string text = format_part({"", mark.score, mark.max_score});
  if (parts.size() > 1) text += " (" + join(parts, "; ") + ")";
  text += "." + (mark.reason.empty() ? "" : " " + mark.reason);
  for (const FinalMark::Comment& comment : mark.comments)
    text += " " + (comment.file.empty() ? "" : comment.place() + ": ") +
            replace_all(comment.text, "\n", " ");
  return text;
}

}  // namespace

std::string render_grades_csv(const std::vector<Standing>& standings, const Rubric& rubric,
                              const Notices& notices) {
  std::map<std::string, std::vector<std::string>> needs;
  for (const Notice& notice : notices) {
    if (notice.topic == Topic::kDoubt || notice.topic == Topic::kMissingMark)
      needs[notice.student_id].push_back(notice.text);
  }
  std::string csv;
  for (const Standing& standing : standings) {
    std::vector<std::string> headings;
    std::vector<std::string> cells;
    for (auto& [heading, cell] : grades_row(standing, rubric, needs[standing.student.id])) {
      headings.push_back(std::move(heading));
      cells.push_back(std::move(cell));
    }
    csv += (csv.empty() ? csv_row(headings) : "") + csv_row(cells);
  }
  return csv;
}

std::size_t fill_gradebook(Gradebook& gradebook, const std::vector<Standing>& standings,
                           Notices& notices) {
  std::size_t filled = 0;
  for (const Standing& standing : standings) {
    const Student& student = standing.student;
    bool is_filled = false;
    for (const Person* const row : student.rows) {
      const std::string old = excerpt(gradebook.cell_of(*row), 60);
      std::string obstacle = gradebook.obstacle_for(*row);
      if (obstacle.empty() && !student.marks.given.override) obstacle = standing.timing.obstacle;
      if (obstacle.empty() && !standing.score() && !old.empty())
        obstacle = fmt::format("They have no mark yet, and their cell says {}.", old);
      if (!obstacle.empty())
        notices.push_back({Topic::kDoubt, obstacle + " The row was left alone.", student.id});
      if (!obstacle.empty() || !standing.score()) continue;
      if (gradebook.enter(*row, *standing.score(), standing.reckoning.mark.max_score))
        notices.push_back({Topic::kReplacedMark,
                           fmt::format("It was {}, and is now {}.", old, gradebook.cell_of(*row)),
                           student.id});
      gradebook.comment(*row, comment_for(standing.reckoning.mark));
      is_filled = true;
    }
    filled += is_filled ? 1 : 0;
  }
  return filled;
}

void offer_marks_file(OutputFolder& out, const std::vector<std::string>& marks_paths,
                      const std::string& code_page, const std::vector<Standing>& standings,
                      const Rubric& rubric, Notices& notices) {
  std::vector<MarksRow> rows;
  for (const Standing& standing : standings) {
    MarksRow& row = rows.emplace_back(standing.student.marks);
    row.id = standing.student.id;
    row.name = standing.student.name;
  }
  const std::string path = printable(out / kMarksFile);
  const std::optional<std::string> there = out.read(kMarksFile);
  std::vector<MarksRow> typed;
  bool has_marks = false;
  try {
    if (there) typed = read_marks_file(*there, path, rubric, code_page).rows;
    has_marks = !std::ranges::all_of(typed, &MarksRow::is_blank);
  } catch (const InputError&) {
    has_marks = true;
  }

  std::error_code error;
  if (std::ranges::any_of(marks_paths, [&](const std::string& each) {
        return std::filesystem::equivalent(each, out / kMarksFile, error);
      })) {
    std::set<std::string> ids;
    for (const MarksRow& row : typed) ids.insert(loose_id(row.id));
    std::erase_if(
        rows, [&](const MarksRow& row) { return !row.is_blank || ids.contains(loose_id(row.id)); });
    if (rows.empty()) return;
    write_file(out / kMarksFile, with_rows_added(*there, rows, code_page));
    notices.push_back({Topic::kRun, fmt::format("{} has gained {} for new students.", path,
                                                counted(rows.size(), "row"))});
  } else if (has_marks && (marks_paths.empty() || out.is_edited(kMarksFile))) {
    notices.push_back(
        {Topic::kDoubt,
         fmt::format(
             "{0} has been filled in, but this run does not count it. To count it, add --marks {0}",
             path)});
  } else {
    out.write(kMarksFile, format_marks_file(rows, rubric));
  }
}

void keep_if_students_would_be_lost(OutputFolder& out, const std::vector<Standing>& standings,
                                    Notices& notices) try {
  const Sheet earlier(out.read("grades.csv").value_or(""), "grades.csv");
  std::set<std::string> ids;
  for (const Standing& standing : standings) ids.insert(as_text_cell(standing.student.id));
  std::vector<std::string> lost;
  for (std::size_t row = 1; row < earlier.rows(); ++row) {
    if (!earlier.get(row, 0).empty() && !ids.contains(earlier.get(row, 0)))
      lost.push_back(fmt::format("{} ({})", earlier.get(row, 1), earlier.get(row, 0)));
  }
  if (lost.empty()) return;
  for (const char* const name : {"grades.csv", "gradebook.csv", "index.html", "feedback.zip"})
    out.keep(name, "had students whom this run lacks");
  notices.push_back(
      {Topic::kDoubt,
       fmt::format("The last run into this folder had {} whom this one lacks: {}. To have them "
                   "all, give every download in one command.",
                   counted(lost.size(), "student"), excerpt(join(lost, "; "), 2000))});
} catch (const InputError&) {
  // There is no earlier grades.csv, or else it was edited, and is kept for that.
  return;
}

}  // namespace buddylab
