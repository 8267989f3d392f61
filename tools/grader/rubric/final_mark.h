#pragma once

#include <map>
#include <optional>
#include <string>

#include "tools/grader/result.h"
#include "tools/grader/rubric/late_policy.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// What people have said about one student's mark.
struct GivenMarks {
  std::map<std::string, double> manual;  // By the name of the group.
  std::optional<double> adjust;
  std::optional<double> override;
  std::string reason;
};

// All that goes into one student's mark.
struct MarkInputs {
  std::optional<double> automatic;  // Empty if there is no score that can be trusted.
  GivenMarks given;
  std::optional<Lateness> lateness = Lateness();  // Empty if the work is late by an unknown time.
};

struct Reckoning {
  FinalMark mark;
  LateCharge late;
};

// The mark is automatic plus manual, less lateness, plus the adjustment, and never below 0. An
// override replaces it. Without one, it has no score while any of its parts is unknown.
Reckoning reckon_mark(const Rubric& rubric, const MarkInputs& inputs);

}  // namespace buddylab
