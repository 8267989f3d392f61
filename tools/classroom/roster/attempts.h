#pragma once

#include <optional>

#include "tools/classroom/roster/student.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// For a student whose last attempt is late: the student as they stood at their last attempt that is
// known to have been on time, if there is one and it is more than the starter. The slack and an
// extension count, and grace days do not. Throws as timing_of() does.
std::optional<Student> as_last_on_time(const Student& student, const Rubric& rubric);

}  // namespace buddylab
