#include "tools/classroom/late_notices.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/text/text.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/student.h"
#include "tools/classroom/roster/timing.h"
#include "tools/classroom/standing.h"
#include "tools/grader/rubric/late_policy.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/report/findings.h"

namespace buddylab {
namespace {

using Topic = Notice::Topic;

void report_lateness(const Standing& standing, const Rubric& rubric, Notices& notices) {
  const std::string& id = standing.student.id;
  const Timing& timing = standing.timing;
  const LateCharge& charge = standing.reckoning.late;
  if (timing.has_own_deadline && standing.student.marks.has_extension())
    notices.push_back({Topic::kDoubt,
                       "They have an extension both on the platform and in the marks file, and "
                       "both were allowed.",
                       id});
  if (!timing.is_late || standing.student.marks.given.override) return;
  std::string text = "Late, but within the slack or an extension.";
  if (!rubric.late) {
    text = "Late. Nothing was taken off, since the rubric has no [late].";
  } else if (!timing.lateness && standing.student.is_regraded && !timing.obstacle.empty()) {
    text = timing.obstacle;
  } else if (!timing.lateness) {
    text =
        "Late, but the platform does not say by how much. There is no mark until the marks file "
        "gives days_late.";
  } else if (charge.days > 0) {
    text =
        charge.describe() + (standing.score() ? ": " + format_marks(charge.marks) + " off." : ".");
  }
  notices.push_back({Topic::kLate, text, id});
}

// What holds for the lateness of the class as a whole.
void report_late_policy(const std::vector<Standing>& standings, const LatePolicy& policy,
                        Notices& notices) {
  const auto count_with = [&](Timing::Source evidence) {
    return static_cast<std::size_t>(std::ranges::count_if(standings, [&](const Standing& each) {
      return each.has_work() && each.timing.evidence == evidence;
    }));
  };
  if (const std::size_t count = count_with(Timing::Source::kNone)) {
    const bool lacks_due = !policy.due && std::ranges::any_of(standings, [](const Standing& each) {
      return each.student.upload.handed_in.has_value();
    });
    notices.push_back(
        {Topic::kLate,
         fmt::format("Nothing says whether the work of {} was late, so it counts as on time. Give "
                     "{}days_late for any that was.",
                     counted(count, "student"), lacks_due ? "`due` in [late], or " : "")});
  }
  if (const std::size_t count = std::ranges::count_if(
          standings,
          [](const Standing& each) {
            return each.student.upload.is_dated_by_student && !each.student.marks.days_late;
          });
      count > 0 && policy.due)
    notices.push_back(
        {Topic::kLate,
         fmt::format("For {}, lateness goes by the dates of their commits. Those are the student's "
                     "own word, and can be set to anything. To go by the server's, give --pushes.",
                     counted(count, "student"))});
  if (count_with(Timing::Source::kLocalTime) > 0)
    notices.push_back({Topic::kLate,
                       "The download's times were taken to be in the zone of the deadline. Check "
                       "one against the platform."});
  for (const Platform platform : {Platform::kCanvas, Platform::kMoodle}) {
    if (std::ranges::any_of(standings, [&](const Standing& each) {
          return each.student.upload.platform == platform && each.reckoning.late.days > 0;
        })) {
      notices.push_back(
          {Topic::kLate,
           fmt::format("If {} has a late policy of its own, it will take its penalty from these "
                       "marks again. Switch it off before you import them.",
                       name_of(platform))});
    }
  }
}

// For a time that the download gives: whether the way `due` is written has decided the charge.
void doubt_deadline(const Standing& standing, const LatePolicy& policy, Notices& notices) {
  const Lateness& lateness = *standing.timing.lateness;
  const auto hangs_on = [&](double seconds) {
    Lateness other = lateness;
    other.seconds += seconds;
    return charge_for_lateness(policy, other, 1, 1).days != standing.reckoning.late.days;
  };
  const Moment& handed_in = *standing.student.upload.handed_in;
  if (policy.time_zone.empty() && !handed_in.is_local && lateness.seconds > kSecondsPerDay / 2.0 &&
      (hangs_on(-3600) || hangs_on(3600)))
    notices.push_back(
        {Topic::kDoubt,
         "An hour would change how many days late they are, and an offset in `due` "
         "does not tell whether the clocks have changed since. Set time_zone in [late].",
         standing.student.id});
  const std::int64_t due_second = policy.due->clock_seconds % 3600;
  if (due_second == 3600 - 60 && lateness.seconds > 0 && hangs_on(-59))
    notices.push_back({Topic::kDoubt,
                       "They handed in during the minute that `due` names, and lose a day for it. "
                       "To include that minute, write `due` without its seconds.",
                       standing.student.id});
}

void report_choice_of_attempt(const Standing& standing, const LatePolicy& policy,
                              Notices& notices) {
  const std::string& id = standing.student.id;
  if (standing.counts_earlier_attempt) {
    notices.push_back(
        {Topic::kLate, "Their last attempt on time counts, and not their late one.", id});
    return;
  }
  const bool loses_marks =
      standing.reckoning.late.marks > 0 || (!standing.score() && standing.reckoning.late.days > 0);
  if (!standing.other_attempt || (standing.timing.lateness && !loses_marks)) return;
  if (policy.attempt == LatePolicy::Attempt::kLast)
    notices.push_back({Topic::kDoubt,
                       "They lose marks for a late attempt, and have an earlier one that was on "
                       "time. To count that, or the better of the two, set `attempt` in [late].",
                       id});
  else
    notices.push_back({Topic::kLate,
                       loses_marks
                           ? "They have an attempt on time too, which earns less than the late one."
                           : "They have an attempt on time too. Which counts depends on days_late.",
                       id});
}

// For a clone whose files were graded without --git.
void doubt_last_commit(const Standing& standing, const LatePolicy& policy, Notices& notices) {
  const std::optional<Moment>& date = standing.student.upload.last_commit;
  if (date && policy.due && standing.timing.evidence == Timing::Source::kNone &&
      seconds_after(*policy.due, *date) > 0)
    notices.push_back({Topic::kDoubt,
                       "Their last commit is dated after the deadline, and yet they count as on "
                       "time. Add --git, or give days_late.",
                       standing.student.id});
}

void report_earlier_attempts(const Standing& standing, Notices& notices) {
  const Student& student = standing.student;
  if (student.upload.has_later_upload_without_news)
    notices.push_back({Topic::kLate,
                       "Their last upload has no new code, so lateness goes by an earlier one. If "
                       "the rest of it counts, give days_late.",
                       student.id});
  const bool is_regrade = student.download->platform() == Platform::kPlain;
  if (standing.reckoning.late.days == 0 || is_regrade) return;
  if (student.replaced_same_code && student.upload.platform == Platform::kMoodle) {
    notices.push_back({Topic::kDoubt,
                       fmt::format("Their code is the same as in {}. If that was on time, give 0 "
                                   "under days_late.",
                                   printable(student.replaced_input)),
                       student.id});
  } else if (!student.replaced_input.empty() && student.upload.platform == Platform::kMoodle) {
    notices.push_back(
        {Topic::kDoubt,
         fmt::format("Their last attempt is late, and Moodle does not say whether the one in {} "
                     "was. To count that, take the last out of the download, and give days_late.",
                     printable(student.replaced_input)),
         student.id});
  } else if (standing.reckoning.late.is_past_cut_off && !standing.other_attempt &&
             (student.upload.attempts.size() > 1 || !student.replaced_input.empty())) {
    notices.push_back({Topic::kDoubt,
                       "Their last attempt is past the cut-off, but they made an earlier one. To "
                       "count that, take the last out of the download.",
                       student.id});
  }
}

}  // namespace

void report_late_work(const std::vector<Standing>& standings, const Rubric& rubric,
                      Notices& notices) {
  for (const Standing& standing : standings) {
    report_lateness(standing, rubric, notices);
    const MarksRow& marks = standing.student.marks;
    if (!rubric.late || !standing.has_work() || marks.given.override) continue;
    report_choice_of_attempt(standing, *rubric.late, notices);
    if (marks.days_late) continue;
    doubt_last_commit(standing, *rubric.late, notices);
    report_earlier_attempts(standing, notices);
    if (rubric.late->due && standing.student.upload.handed_in && standing.timing.lateness)
      doubt_deadline(standing, *rubric.late, notices);
  }
  if (rubric.late) report_late_policy(standings, *rubric.late, notices);
}

}  // namespace buddylab
