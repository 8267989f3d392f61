#include "tools/classroom/standing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <tuple>

#include "support/digest.h"
#include "support/text/text.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/identity.h"
#include "tools/classroom/late_notices.h"
#include "tools/classroom/roster/attempts.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/student.h"
#include "tools/classroom/roster/timing.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/final_mark.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/report/findings.h"

namespace buddylab {
namespace {

using Topic = Notice::Topic;

// A file name that is as like the id as is safe in a link and on any file system.
std::string page_name(const std::string& id) {
  constexpr std::size_t kMostBytes = 100;
  std::string name = id;
  std::ranges::replace_if(
      name,
      [](char c) {
        const auto byte = static_cast<unsigned char>(c);
        return byte < 128 && std::isalnum(byte) == 0 && c != '_' && c != '-' && c != '.' &&
               c != '@';
      },
      '-');
  std::size_t length = std::min(name.size(), kMostBytes);
  // A character of several bytes is not cut in two.
  while (length < name.size() && (name[length] & 0xC0) == 0x80) --length;
  return (name.empty() || name[0] == '-' || name[0] == '.' ? "x" : "") + name.substr(0, length);
}

void count_earlier_attempt(Standing& standing) {
  Standing& other = *standing.other_attempt;
  std::swap(standing.student, other.student);
  std::swap(standing.timing, other.timing);
  std::swap(standing.work, other.work);
  std::swap(standing.summary, other.summary);
  standing.counts_earlier_attempt = true;
}

void look_for_attempt_on_time(Standing& standing, const Rubric& rubric) {
  const std::optional<Student> earlier = as_last_on_time(standing.student, rubric);
  if (!earlier) return;
  const LatePolicy::Attempt policy = rubric.late->attempt;
  const Timing its_timing = timing_of(*earlier, rubric);
  if (standing.student.is_regraded && policy != LatePolicy::Attempt::kLast) {
    // A regrade has the lateness of the attempt that counted. Which was the best is no longer
    // known.
    if (standing.student.marks.days_late) return;
    if (policy == LatePolicy::Attempt::kOnTime) {
      standing.timing = its_timing;
    } else {
      standing.timing.lateness.reset();
      standing.timing.obstacle =
          "They made attempts both on time and late, and nothing says which the regrade stands "
          "for. Give days_late, even if that is 0.";
    }
    return;
  }
  standing.other_attempt = std::make_shared<Standing>(Standing{*earlier, its_timing});
  // Where a platform says only "late", an extension or the slack may yet make it on time.
  const bool may_be_on_time =
      !standing.timing.lateness &&
      (standing.student.marks.has_extension() || rubric.late->slack_minutes > 0);
  if (policy == LatePolicy::Attempt::kOnTime && !may_be_on_time) count_earlier_attempt(standing);
}

// What an attempt earns after its penalty, for comparing it with another. If that is unknown it is
// taken at its highest, so that the other wins only if it would in any case.
double at_most(const Standing& attempt, const Rubric& rubric) {
  GivenMarks given{attempt.student.marks.given.manual};
  given.manual.insert(rubric.manual.begin(), rubric.manual.end());
  return reckon_mark(rubric,
                     {attempt.automatic(), given, attempt.timing.lateness.value_or(Lateness())})
      .mark.score.value_or(HUGE_VAL);
}

void report_work(const Standing& standing, Notices& notices) {
  const std::string& id = standing.student.id;
  const ResultSummary& summary = standing.summary;
  const bool is_settled = standing.student.marks.given.override.has_value();
  if (!standing.has_work()) {
    if (!is_settled)
      notices.push_back({Topic::kMissingMark,
                         "They are in the marks file, but handed nothing in. Give an override, or "
                         "their work as a later input.",
                         id});
  } else if (summary.status == Status::kGraded) {
    for (const std::string& doubt : summary.doubts) notices.push_back({Topic::kDoubt, doubt, id});
  } else if (summary.has_score()) {
    notices.push_back({Topic::kFailedBuild, summary.reason, id});
  } else if (!is_settled) {
    notices.push_back(
        {Topic::kDoubt,
         fmt::format("No mark was given ({}): {}", name_of(summary.status), summary.reason), id});
  }
}

void report_given_marks(const Standing& standing, const Rubric& rubric, Notices& notices) {
  const std::string& id = standing.student.id;
  const GivenMarks& given = standing.student.marks.given;
  for (const auto& [name, most] : rubric.manual) {
    if (!given.manual.contains(name) && !given.override)
      notices.push_back({Topic::kMissingMark, "No mark yet for " + printable(name) + ".", id});
  }
  if ((given.adjust || given.override) && given.reason.empty())
    notices.push_back(
        {Topic::kDoubt, "The marks file changes their mark, and gives no reason.", id});
  if (standing.score() > rubric.max_score)
    notices.push_back(
        {Topic::kDoubt,
         "The adjustment takes their mark above the maximum, which a platform may refuse or cut.",
         id});
}

void doubt_marks_within_teams(const std::vector<Standing>& standings, Notices& notices) {
  for (const Standing& standing : standings) {
    const Student& student = standing.student;
    if (student.upload.shared_work.empty() && student.marks.team.empty()) continue;
    // Where Canvas gives each member a copy of the team's file, it takes a mark for each too.
    const auto would_share_mark = [&](const Standing& other) {
      const bool is_named_alike =
          !student.marks.team.empty() && student.marks.team == other.student.marks.team;
      return student.upload.platform == Platform::kCanvas && other.score() != standing.score() &&
             (other.work == standing.work ||
              (is_named_alike && !student.is_team_mate_of(other.student)));
    };
    const auto has_other_work = [&](const Standing& other) {
      return student.is_team_mate_of(other.student) && other.automatic() != standing.automatic();
    };
    if (std::ranges::any_of(standings, would_share_mark)) {
      notices.push_back(
          {Topic::kDoubt,
           "Their marks differ, but Canvas gives an imported mark to the whole team, "
           "so all would get the last. Before you import, tick \"Assign Grades to Each "
           "Student Individually\" in the assignment.",
           student.id});
    } else if (std::ranges::any_of(standings, has_other_work)) {
      notices.push_back({Topic::kDoubt,
                         "They are in a team whose members were graded on different work.",
                         student.id});
    }
  }
}

}  // namespace

std::string Standing::status() const {
  return has_work() ? std::string(name_of(summary.status)) : "not-handed-in";
}

std::vector<Standing> make_standings(std::vector<Student> students, const Rubric& rubric) {
  std::vector<Standing> standings;
  std::map<std::string, std::size_t> with_page;
  for (Student& student : students) {
    Standing& standing = standings.emplace_back(
        Standing{.timing = timing_of(student, rubric), .page = page_name(student.id)});
    standing.student = std::move(student);
    look_for_attempt_on_time(standing, rubric);
    ++with_page[fold_case(standing.page)];
  }
  std::map<std::tuple<const Download*, std::string, std::string, std::size_t>, std::size_t> works;
  for (Standing* const standing : to_be_graded(standings, rubric)) {
    const Student& student = standing->student;
    const Upload& upload = student.upload;
    standing->work = works
                         .try_emplace({student.download, upload.id,
                                       upload.shared_work.empty() ? student.id : upload.shared_work,
                                       upload.attempts.size()},
                                      works.size())
                         .first->second;
  }
  // Some file systems do not tell capitals from small letters.
  for (Standing& standing : standings) {
    const bool is_plain =
        standing.page == standing.student.id && standing.page == fold_case(standing.page);
    if (with_page[fold_case(standing.page)] > 1 && !is_plain)
      standing.page += "." + digest(standing.student.id).substr(0, 8);
  }
  return standings;
}

std::vector<Standing*> to_be_graded(std::vector<Standing>& standings, const Rubric& rubric) {
  std::vector<Standing*> all;
  for (Standing& standing : standings) {
    all.push_back(&standing);
    if (standing.other_attempt && rubric.late->attempt == LatePolicy::Attempt::kBest)
      all.push_back(standing.other_attempt.get());
  }
  return all;
}

void reckon_marks(std::vector<Standing>& standings, const Rubric& rubric, Notices& notices) {
  for (Standing& standing : standings) {
    if (standing.other_attempt && rubric.late->attempt == LatePolicy::Attempt::kBest &&
        at_most(*standing.other_attempt, rubric) >= at_most(standing, rubric))
      count_earlier_attempt(standing);
    standing.reckoning = reckon_mark(
        rubric, {standing.automatic(), standing.student.marks.given, standing.timing.lateness});
    report_work(standing, notices);
    report_given_marks(standing, rubric, notices);
  }
  report_late_work(standings, rubric, notices);
  doubt_marks_within_teams(standings, notices);
}

}  // namespace buddylab
