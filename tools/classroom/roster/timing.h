#pragma once

#include <optional>
#include <string>

#include "tools/classroom/roster/student.h"
#include "tools/grader/rubric/late_policy.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// What the inputs say about when a student's work came in.
struct Timing {
  enum class Source {
    kNone,       // Nothing does, so it is taken to be on time.
    kLocalTime,  // A time with no zone, which is taken to be in the zone of the deadline.
    kCertain,
  };

  Source evidence = Source::kNone;
  bool is_late = false;
  std::optional<Lateness> lateness = Lateness();  // Empty if a person has to give the days.
  std::string obstacle;  // Why the mark must not go in the gradebook until a person gives the days.
  bool has_own_deadline = false;  // The platform has allowed for an extension already.
};

// `days_late` in the marks file outranks the platform. Throws InputError if the platform's times
// cannot be compared with the rubric's deadline. No other thread may be running.
Timing timing_of(const Student& student, const Rubric& rubric);

}  // namespace buddylab
