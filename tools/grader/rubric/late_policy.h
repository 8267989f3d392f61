#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/grader/rubric/moment.h"

namespace buddylab {

// A rubric's [late] table. The keys are explained in docs/rubric.md.
struct LatePolicy {
  enum class Base { kMaximum, kEarned };
  enum class Attempt { kLast, kOnTime, kBest };

  // Just one of these four is set.
  std::optional<double> percent_per_day;
  std::optional<double> percent_per_hour;
  std::optional<double> marks_per_day;
  std::vector<double> percent_by_day;

  Base of = Base::kMaximum;
  Attempt attempt = Attempt::kLast;
  std::optional<Moment> due;
  std::string time_zone;
  double slack_minutes = 0;
  double floor_percent = 0;
  std::optional<double> cap_percent;
  std::optional<double> cut_off_days;
  double grace_days = 0;
  bool working_days = false;
  std::vector<Moment> holidays;
};

// What is known of one student's lateness.
struct Lateness {
  double seconds = 0;         // After the deadline that the platform, or else the rubric, sets.
  std::optional<Moment> due;  // That deadline. Without it, every day counts as a working day.
  double extension_days = 0;  // Working days, if the policy counts only those.
  std::optional<double> grace_days_left;  // Of the student's budget for the term.
  bool is_extended_to_date = false;       // Then `extension_days` are those of the calendar.
};

struct LateCharge {
  double days = 0;  // Once the slack and the extension are taken off. A part counts as a whole.
  double grace_days_used = 0;
  double marks = 0;
  bool is_past_cut_off = false;

  // Such as "2 days late, 1 of them a grace day".
  std::string describe() const;
};

// How many working days there are in the first `days` days after the policy's deadline.
double as_working_days(const LatePolicy& policy, double days);

// What lateness costs a student who has `earned` marks of `max_score`. It is never more than that.
LateCharge charge_for_lateness(const LatePolicy& policy, const Lateness& lateness, double earned,
                               double max_score);

}  // namespace buddylab
