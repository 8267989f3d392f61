#include "tools/classroom/roster/roster.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "support/error.h"
#include "support/text/text.h"
#include "tools/classroom/download/download.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/gradebook/identity.h"
#include "tools/classroom/roster/given_marks.h"
#include "tools/classroom/roster/joining.h"
#include "tools/classroom/roster/marks_file.h"
#include "tools/classroom/roster/matching.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/student.h"

namespace buddylab {
namespace {

using Students = std::vector<Student>;
using Topic = Notice::Topic;

// Those who come first keep their ids, and the others get "ann (2)" and so on.
void make_ids_unique(Students& students) {
  std::set<std::string> taken;
  for (Student& student : students) {
    const std::string id = student.id;
    for (int copy = 2; !taken.insert(student.id).second; ++copy)
      student.id = fmt::format("{} ({})", id, copy);
  }
}

Student as_member(Student work, const Person& person, const std::string& team) {
  work.id = person.id;
  work.name = person.name.empty() ? person.id : person.name;
  work.team = team;
  work.rows = {&person};
  work.marks = {};
  return work;
}

// A person may have settled which row is meant.
std::optional<Match> chosen_match(const Student& student, const std::vector<MarksRow>& marks,
                                  const Gradebook& gradebook) {
  const auto is_choice = [&](const MarksRow& row) {
    return !row.gradebook_id.empty() && row.id == student.id;
  };
  const auto choice = std::ranges::find_if(marks, is_choice);
  if (choice == marks.end()) return std::nullopt;
  const std::vector<const Person*> rows = rows_with_id(choice->gradebook_id, gradebook);
  if (rows.empty() ||
      std::ranges::any_of(rows, [&](const Person* row) { return row->name != rows[0]->name; }))
    throw InputError(fmt::format(
        "{}: gradebook_id is \"{}\", which is not the id of one student in the gradebook",
        choice->place, excerpt(choice->gradebook_id, 60)));
  return Match{rows};
}

Students match_all(const Students& uploaders, const Gradebook& gradebook,
                   const std::vector<MarksRow>& marks) {
  Students students;
  for (Student student : uploaders) {
    if (student.upload.is_named && gradebook.is_word_for_participant(student.name)) {
      student.upload.is_named = false;
      student.name = student.upload.name += " " + student.upload.id;
    }
    const std::optional<Match> chosen = chosen_match(student, marks, gradebook);
    const Match match = chosen ? *chosen : match_upload(student.upload, gradebook);
    if (chosen) student.doubts.clear();
    if (!match.doubt.empty()) student.doubts.push_back(match.doubt);
    student.remark = match.remark;
    if (match.is_team) student.team = student.upload.name;
    if (match.is_team && match.doubt.empty() && student.upload.platform == Platform::kMoodle) {
      student.upload.shared_work = student.id;
      for (const Person* const member : match.rows)
        students.push_back(as_member(student, *member, member->team));
      continue;
    }
    if (student.doubts.empty()) student.rows = match.rows;
    if (!student.rows.empty() && !match.rows[0]->name.empty()) student.name = match.rows[0]->name;
    if (student.rows.empty()) student.possible_rows = match.rows;
    students.push_back(std::move(student));
  }
  return students;
}

// Canvas does not list a team's members, so the marks file may. Returns what is wrong with the
// first row whose team cannot be found, or else an empty string.
std::string add_members_named_in(const std::vector<MarksRow>& marks, const Gradebook& gradebook,
                                 Students& students) {
  std::string problem;
  for (const MarksRow& row : marks) {
    const std::vector<const Person*> rows = rows_with_id(row.id, gradebook);
    const auto has_row = [&](const Student& each) {
      return std::ranges::count(each.rows, rows[0]) > 0;
    };
    if (row.team.empty() || rows.empty() || std::ranges::any_of(students, has_row)) continue;
    const auto is_teams = [&](const Student& each) {
      const auto names_them = [&](const MarksRow& other) {
        return other.team == row.team && loose_id(other.id) == loose_id(each.id);
      };
      return each.id == each.upload.id && (letters_of(each.upload.name) == letters_of(row.team) ||
                                           std::ranges::any_of(marks, names_them));
    };
    if (const auto count = std::ranges::count_if(students, is_teams); count != 1) {
      if (problem.empty())
        problem =
            fmt::format("{}: {} from the team \"{}\"", row.place,
                        count == 0 ? "there is no submission" : "there are several submissions",
                        excerpt(row.team, 60));
      continue;
    }
    Student& work = *std::ranges::find_if(students, is_teams);
    if (work.upload.shared_work.empty()) work.upload.shared_work = work.id;
    work.remark.clear();
    Student member = as_member(work, *rows[0], row.team);
    member.rows = rows;
    if (work.upload.platform == Platform::kGit) member.doubts.clear();
    students.push_back(std::move(member));
  }
  return problem;
}

// Gives the uploaders their rows, and puts a team's members in its place. Returns as
// add_members_named_in() does.
std::string find_people(Students& students, Gradebook& gradebook,
                        const std::vector<MarksRow>& marks) {
  std::vector<std::string> names;
  for (const Student& student : students) names.push_back(student.name);
  gradebook.find_teams(names);
  students = match_all(students, gradebook, marks);
  return add_members_named_in(marks, gradebook, students);
}

Students join_downloads(const std::list<Download>& downloads, Gradebook* gradebook,
                        const std::vector<MarksRow>& marks, Notices& notices) {
  Students students;
  for (const Download& download : downloads) {
    std::map<std::string, std::string> team_ids;
    if (gradebook != nullptr && !students.empty() && download.platform() == Platform::kPlain) {
      Students people = students;
      find_people(people, *gradebook, marks);
      for (const Student& person : people) team_ids[person.id] = person.upload.id;
    }
    join_download(download, team_ids, students, notices);
  }
  std::map<std::string, std::size_t> with_id;
  for (const Student& student : students) ++with_id[student.id];
  for (Student& student : students) {
    student.doubts = student.upload.doubts;
    if (with_id[student.id] > 1)
      student.doubts.push_back(fmt::format("Several submissions have the id {}.", student.id));
  }
  return students;
}

void doubt_shared_rows(Students& students) {
  std::map<const Person*, std::vector<std::string>> claims;
  for (const Student& student : students) {
    if (!student.rows.empty())
      claims[student.rows[0]].push_back(
          fmt::format("{} ({})", student.upload.name, student.upload.id));
  }
  for (Student& student : students) {
    if (student.rows.empty() || claims[student.rows[0]].size() == 1) continue;
    student.doubts.push_back(fmt::format("The submissions of {} all fit one row of the gradebook.",
                                         join(claims[student.rows[0]], " and ")));
    student.name = student.upload.name;
    student.possible_rows = std::exchange(student.rows, {});
  }
}

// A team's repository is nobody's own. Once its members are known they take its place, each with
// what the marks files say of the team, unless they say otherwise of that member.
void pass_marks_to_members(Students& students, const Rubric& rubric) {
  std::set<std::string> replaced;
  for (const Student& team : students) {
    if (team.upload.platform != Platform::kGit || !team.rows.empty() ||
        team.upload.shared_work != team.id)
      continue;
    for (Student& member : students) {
      if (&member == &team || !member.is_team_mate_of(team)) continue;
      join_rows(member.marks, team.marks, rubric);
      replaced.insert(team.id);
    }
  }
  std::erase_if(students, [&](const Student& each) { return replaced.contains(each.id); });
}

void report_replaced_work(const Student& student, Notices& notices) {
  const std::string input = printable(student.download->input());
  notices.push_back({Topic::kLate,
                     fmt::format("Their work in {} counts, in place of that in {}.", input,
                                 printable(student.replaced_input)),
                     student.id});
  if (student.replaced_newer_work)
    notices.push_back({Topic::kDoubt,
                       fmt::format("The work in {} counts, and yet it is their older one. Give the "
                                   "downloads with the oldest first.",
                                   input),
                       student.id});
  if (student.marks.days_late && student.download->platform() != Platform::kPlain)
    notices.push_back(
        {Topic::kDoubt,
         fmt::format(
             "Check that their days_late is for the work in {}, and not for an earlier upload.",
             input),
         student.id});
}

void report(const Students& students, const Gradebook* gradebook, Notices& notices) {
  std::set<const Person*> handed_in;
  bool lacks_worksheet = false;
  for (const Student& student : students) {
    for (const std::string& doubt : student.doubts)
      notices.push_back({Topic::kDoubt,
                         doubt + (gradebook != nullptr ? " No row got this mark." : ""),
                         student.id});
    for (const std::string& remark : student.upload.remarks)
      notices.push_back({Topic::kDoubt, remark, student.id});
    if (!student.remark.empty()) notices.push_back({Topic::kDoubt, student.remark, student.id});
    if (!student.replaced_input.empty()) report_replaced_work(student, notices);
    handed_in.insert(student.rows.begin(), student.rows.end());
    handed_in.insert(student.possible_rows.begin(), student.possible_rows.end());
    lacks_worksheet |= !student.doubts.empty() && student.upload.platform == Platform::kMoodle &&
                       gradebook != nullptr && gradebook->platform() != Platform::kMoodle;
  }
  if (gradebook == nullptr) return;
  if (lacks_worksheet)
    notices.push_back({Topic::kDoubt,
                       "The numbers in a Moodle download are not student ids. Give --gradebook the "
                       "assignment's grading worksheet, and not the course's export."});
  if (std::ranges::any_of(students, [](const Student& each) { return !each.doubts.empty(); }))
    notices.push_back({Topic::kDoubt,
                       "To say which row a mark belongs in, put that row's id under gradebook_id "
                       "in the marks file."});
  for (const Person& person : gradebook->people()) {
    if (handed_in.contains(&person)) continue;
    const std::string label =
        person.name.empty() ? person.id : fmt::format("{} ({})", person.name, person.id);
    notices.push_back(
        person.status.starts_with("Submitted")
            ? Notice{Topic::kDoubt,
                     label + " handed in, says the worksheet, but is in none of the downloads."}
            : Notice{Topic::kNotHandedIn, label});
  }
  if (gradebook->is_translated_worksheet())
    notices.push_back({Topic::kDoubt,
                       "The worksheet is not in English, so drafts and locked grades cannot be "
                       "told from the rest. Export it in English to have them checked."});
}

}  // namespace

std::vector<Student> make_roster(const std::list<Download>& downloads, Gradebook* gradebook,
                                 const std::vector<MarksRow>& marks, const Rubric& rubric,
                                 Notices& notices) {
  Students students = join_downloads(downloads, gradebook, marks, notices);
  make_ids_unique(students);
  if (gradebook != nullptr) {
    if (const std::string problem = find_people(students, *gradebook, marks); !problem.empty())
      throw InputError(problem);
    doubt_shared_rows(students);
    // A team that matched no row may have the number of someone who did.
    std::ranges::stable_partition(students, [](const Student& each) { return !each.rows.empty(); });
    make_ids_unique(students);
  }
  hand_out_marks(marks, gradebook, rubric, students, notices);
  pass_marks_to_members(students, rubric);
  std::ranges::stable_sort(
      students, {}, [](const Student& each) { return std::pair(lower(each.name), each.id); });
  report(students, gradebook, notices);
  return students;
}

}  // namespace buddylab
