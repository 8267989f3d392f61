#include "tools/classroom/roster/timing.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/error.h"
#include "support/text/pattern.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/roster/student.h"
#include "tools/grader/rubric/late_policy.h"
#include "tools/grader/rubric/moment.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {
namespace {

using Evidence = Timing::Source;

struct Interval {
  double least;
  double most;
};

// Moodle cuts a time down to two neighbouring units, and leaves out the second if it is 0. So
// "2 days late" is anything up to an hour more than that.
std::optional<Interval> seconds_late_in(const std::string& status) {
  static const Pattern late(
      R"((\d{1,4}) (year|day|hour|min|sec)s?(?: (\d{1,4}) (?:day|hour|min|sec)s?)? late)");
  constexpr std::string_view kUnits[] = {"year", "day", "hour", "min", "sec"};
  constexpr double kSeconds[] = {365.0 * kSecondsPerDay, kSecondsPerDay, 3600, 60, 1, 1};
  const auto parts = late.search(status);
  if (!parts) return std::nullopt;
  const std::ptrdiff_t unit = std::ranges::find(kUnits, (*parts)[2]) - kUnits;
  const double shown =
      std::stod((*parts)[1]) * kSeconds[unit] + std::stod("0" + (*parts)[3]) * kSeconds[unit + 1];
  const double most = shown + kSeconds[unit + 1] - 1;
  return Interval{std::min(shown + 1, most), most};
}

void read_moodle_status(const std::string& status, const Rubric& rubric, Timing& timing) {
  static const Pattern english(R"((No submission|Draft|Reopened|Submitted).*)");
  static const Pattern has_number(R"(.*\d.*)");
  if (!english.match(status)) {
    // A status has a number in it only to tell of lateness or of an extension.
    if (has_number.match(status)) timing = {Evidence::kCertain, true, std::nullopt};
    return;
  }
  timing.evidence = Evidence::kCertain;
  if (status.starts_with("Draft") || status.starts_with("Reopened"))
    timing.obstacle =
        "Their work is a draft that was never handed in. To accept it, give days_late, even if "
        "that is 0.";
  if (status.starts_with("No submission") && rubric.late) {
    timing.obstacle =
        "The download has their work, but the worksheet says that there is none, so it cannot tell "
        "whether that was late. Export it again, or give days_late.";
    return timing.lateness.reset();
  }
  timing.has_own_deadline = status.find("Extension granted") != std::string::npos;
  timing.is_late = status.find(" late") != std::string::npos;
  if (!timing.is_late || !rubric.late) return;
  const std::optional<Interval> seconds = seconds_late_in(status);
  const auto cost_of = [&](double late) {
    timing.lateness->seconds = late;
    const LateCharge charge =
        charge_for_lateness(*rubric.late, *timing.lateness, rubric.max_score, rubric.max_score);
    return std::pair(charge.days, charge.marks);
  };
  if (!seconds || cost_of(seconds->least) != cost_of(seconds->most) ||
      (timing.has_own_deadline && rubric.late->working_days))
    timing.lateness.reset();
}

void compare_with_deadline(Moment handed_in, const LatePolicy& policy, Timing& timing) {
  Moment due = *policy.due;
  timing.evidence = handed_in.minutes_ahead_of_utc ? Evidence::kCertain : Evidence::kLocalTime;
  if (!policy.time_zone.empty()) {
    if (!is_time_zone(policy.time_zone))
      throw InputError(
          fmt::format("[late]: this machine knows no time_zone \"{}\". It should be a name such as "
                      "\"Europe/London\", from the package tzdata",
                      policy.time_zone));
    due = in_time_zone(due, policy.time_zone);
    handed_in = in_time_zone(handed_in, policy.time_zone);
  }
  if (handed_in.minutes_ahead_of_utc && !due.minutes_ahead_of_utc)
    throw InputError(
        "[late]: the download gives times in UTC, but `due` names no zone. Add time_zone = "
        "\"Europe/London\" or the like, or end `due` with an offset such as +01:00");
  timing.lateness->seconds = static_cast<double>(seconds_after(due, handed_in));
  timing.lateness->due = due;
  timing.is_late = timing.lateness->seconds > 0;
}

double days_until(Moment until, const LatePolicy& policy) {
  Moment due = *policy.due;
  if (is_time_zone(policy.time_zone)) {
    due = in_time_zone(due, policy.time_zone);
    until = in_time_zone(until, policy.time_zone);
  }
  return static_cast<double>(seconds_after(due, until)) / kSecondsPerDay;
}

}  // namespace

Timing timing_of(const Student& student, const Rubric& rubric) {
  const MarksRow& marks = student.marks;
  const Upload& upload = student.upload;
  Timing timing{.lateness = Lateness{.due = rubric.late ? rubric.late->due : std::nullopt,
                                     .extension_days = marks.extension_days.value_or(0),
                                     .grace_days_left = marks.grace_days_left}};
  if (!marks.extension_until.empty()) {
    timing.lateness->extension_days =
        days_until(*parse_extension(marks.extension_until), *rubric.late);
    timing.lateness->is_extended_to_date = true;
  }
  if (marks.days_late) {
    timing.evidence = Evidence::kCertain;
    timing.is_late = *marks.days_late > 0;
    timing.lateness->seconds = *marks.days_late * kSecondsPerDay;
    timing.lateness->due.reset();  // A person counts only the days that count.
    if (timing.lateness->is_extended_to_date && rubric.late->working_days)
      timing.lateness->extension_days =
          as_working_days(*rubric.late, timing.lateness->extension_days);
  } else if (upload.is_late) {
    timing.evidence = Evidence::kCertain;
    timing.is_late = *upload.is_late;
    if (timing.is_late) timing.lateness.reset();
  } else if (upload.handed_in && rubric.late && rubric.late->due) {
    compare_with_deadline(*upload.handed_in, *rubric.late, timing);
  } else if (student.download != nullptr && !student.rows.empty()) {
    read_moodle_status(student.rows[0]->status, rubric, timing);
  }
  return timing;
}

}  // namespace buddylab
