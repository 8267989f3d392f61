#include "tools/grader/rubric/late_policy.h"

#include <algorithm>
#include <cmath>

#include "support/text/text.h"

namespace buddylab {
namespace {

constexpr double kDay = kSecondsPerDay;

bool is_working_day(const LatePolicy& policy, std::int64_t day) {
  constexpr std::int64_t kFirstMonday = 4;  // 5 January 1970.
  return (day - kFirstMonday) % 7 < 5 &&
         std::ranges::count(policy.holidays, day, &Moment::day) == 0;
}

// How many days of the calendar an extension lasts. It is given in the policy's own kind of day.
double calendar_days_of_extension(const LatePolicy& policy, const Lateness& lateness) {
  if (!policy.working_days || !lateness.due || lateness.is_extended_to_date)
    return lateness.extension_days;
  double days = 0;
  double left = lateness.extension_days;
  for (std::int64_t day = lateness.due->day() + 1; left > 0; ++day) {
    const bool counts = is_working_day(policy, day);
    days += counts ? std::min(left, 1.0) : 1;
    left -= counts ? 1 : 0;
  }
  return days;
}

// Counts those of the first `days` days after a deadline that end on a working day. So after a
// deadline on Friday at 17:00, the first lasts until Monday at 17:00.
double working_days_among(const LatePolicy& policy, std::int64_t due_day, double days) {
  double count = 0;
  for (std::int64_t day = due_day + 1; day <= due_day + static_cast<std::int64_t>(days); ++day)
    count += is_working_day(policy, day) ? 1 : 0;
  return count;
}

}  // namespace

std::string LateCharge::describe() const {
  std::string text = counted(static_cast<std::size_t>(days), "day") + " late";
  if (grace_days_used > 0)
    text += ", with " + counted(static_cast<std::size_t>(grace_days_used), "grace day");
  return is_past_cut_off ? text + ", which is past the cut-off" : text;
}

double as_working_days(const LatePolicy& policy, double days) {
  return working_days_among(policy, policy.due->day(), days) + days - std::floor(days);
}

LateCharge charge_for_lateness(const LatePolicy& policy, const Lateness& lateness, double earned,
                               double max_score) {
  const double extension = calendar_days_of_extension(policy, lateness);
  const double seconds =
      std::round(lateness.seconds - 60 * policy.slack_minutes - kDay * extension);
  if (seconds <= 0) return {};
  LateCharge charge{.days = std::ceil(seconds / kDay)};
  if (policy.working_days && lateness.due) {
    // An extension to a date may end on another day than as many whole days would.
    const std::int64_t extended = lateness.is_extended_to_date
                                      ? std::llround(kDay * extension)
                                      : static_cast<std::int64_t>(extension) * kSecondsPerDay;
    charge.days = std::max(
        1.0, working_days_among(policy, (lateness.due->clock_seconds + extended) / kSecondsPerDay,
                                charge.days));
  }
  // Grace days do not move the cut-off, and none is spent on work that is past it.
  charge.is_past_cut_off = policy.cut_off_days && charge.days > *policy.cut_off_days;
  if (charge.is_past_cut_off) {
    charge.marks = earned;
    return charge;
  }
  charge.grace_days_used = std::floor(
      std::min({charge.days, policy.grace_days, lateness.grace_days_left.value_or(charge.days)}));
  const double days = charge.days - charge.grace_days_used;
  if (days == 0) return charge;

  const double one_percent = (policy.of == LatePolicy::Base::kEarned ? earned : max_score) / 100;
  double marks =
      days * (policy.marks_per_day.value_or(0) + policy.percent_per_day.value_or(0) * one_percent);
  marks += std::ceil((seconds - kDay * charge.grace_days_used) / 3600) *
           policy.percent_per_hour.value_or(0) * one_percent;
  if (const std::vector<double>& steps = policy.percent_by_day; !steps.empty())
    marks += steps[std::min(steps.size(), static_cast<std::size_t>(days)) - 1] * one_percent;
  if (policy.cap_percent) marks = std::min(marks, *policy.cap_percent * one_percent);
  const double above_floor = std::max(0.0, earned - policy.floor_percent * max_score / 100);
  charge.marks = std::min(std::round(marks * 1e4) / 1e4, above_floor);
  return charge;
}

}  // namespace buddylab
