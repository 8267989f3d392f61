#include "tools/classroom/roster/given_marks.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "support/error.h"
#include "support/text/text.h"
#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/gradebook/identity.h"
#include "tools/classroom/roster/marks_file.h"
#include "tools/classroom/roster/matching.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/student.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostProblemsShown = 20;

using RowsGiven = std::map<std::string, std::vector<const MarksRow*>>;  // By the student's id.

// A student goes by the id in grades.csv, and by that of their row in the gradebook.
std::vector<Student*> students_called(const MarksRow& row, std::vector<Student>& students) {
  std::vector<Student*> found;
  const std::string loose = loose_id(row.id);
  for (const bool is_exact : {true, false}) {
    const auto fits = [&](const std::string& id) {
      return is_exact ? id == row.id : loose_id(id) == loose;
    };
    for (Student& student : students) {
      if (fits(student.id) || (!student.rows.empty() && fits(student.rows[0]->id)))
        found.push_back(&student);
    }
    if (!found.empty()) break;
  }
  const auto has_other_name = [&](const Student* each) {
    return compare_names(row.name, each->name) != Likeness::kSame;
  };
  if (!std::ranges::all_of(found, has_other_name)) std::erase_if(found, has_other_name);
  return found;
}

// Returns what is wrong with the row, or else an empty string.
std::string hand_out(const MarksRow& row, const Gradebook* gradebook, const Rubric& rubric,
                     std::vector<Student>& students, RowsGiven& given, Notices& notices) {
  const std::vector<const Person*> rows =
      gradebook != nullptr ? rows_with_id(row.id, *gradebook) : std::vector<const Person*>();
  std::vector<Student*> found = students_called(row, students);
  // An id that is exactly an absent person's must not go to someone whose id is only like it.
  const bool is_absent_person =
      !rows.empty() && rows[0]->id == row.id &&
      std::ranges::none_of(found, [&](const Student* each) {
        return each->id == row.id || std::ranges::count(each->rows, rows[0]) > 0;
      });
  if (is_absent_person || (found.empty() && rows.size() == 1))
    found = {
        &students.emplace_back(Student{.id = rows[0]->id,
                                       .name = rows[0]->name.empty() ? rows[0]->id : rows[0]->name,
                                       .rows = {rows[0]}})};
  if (found.empty())
    return gradebook != nullptr ? "nobody in the downloads or the gradebook has this id"
                                : "nobody in the downloads has this id";
  if (found.size() > 1)
    return fmt::format("this id fits both {} and {}", found[0]->label(), found[1]->label());

  Student& student = *found[0];
  for (const MarksRow* const earlier : given[student.id]) {
    // Within one file, a second row is a slip, unless it is there for a further comment.
    if (earlier->source == row.source && earlier->comment.empty() && row.comment.empty())
      return "this student is also in " + earlier->place;
    MarksRow both = *earlier;
    if (const std::string subject = join_rows(both, row, rubric); !subject.empty())
      return fmt::format("it disagrees with {} about {}", earlier->place, subject);
  }
  given[student.id].push_back(&row);
  if (student.name != student.id && compare_names(row.name, student.name) != Likeness::kSame &&
      compare_names(row.name, student.upload.name) != Likeness::kSame) {
    // This is what sorting one column of a spreadsheet leaves behind.
    const auto namesake = std::ranges::find(students, Likeness::kSame, [&](const Student& each) {
      return compare_names(row.name, each.name);
    });
    if (namesake != students.end())
      return fmt::format("the id is that of {}, but the name is that of {}", student.label(),
                         namesake->label());
    if (row.name != row.id && compare_names(row.name, student.name) == Likeness::kDifferent)
      notices.push_back({Notice::Topic::kDoubt,
                         fmt::format("{} calls them \"{}\". Its marks were given by the id.",
                                     row.place, row.name),
                         student.id});
  }
  if (student.marks.is_blank)
    student.marks = row;
  else
    join_rows(student.marks, row, rubric);
  if (student.team.empty()) student.team = row.team;
  return "";
}

}  // namespace

void hand_out_marks(const std::vector<MarksRow>& marks, const Gradebook* gradebook,
                    const Rubric& rubric, std::vector<Student>& students, Notices& notices) {
  std::vector<std::string> problems;
  RowsGiven given;
  for (const MarksRow& row : marks) {
    const std::string problem =
        row.is_blank ? "" : hand_out(row, gradebook, rubric, students, given, notices);
    if (!problem.empty() && problems.size() < kMostProblemsShown)
      problems.push_back(row.place + ": " + problem);
  }
  if (!problems.empty()) throw InputError(join(problems, "\n"));
}

}  // namespace buddylab
