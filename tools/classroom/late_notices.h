#pragma once

#include <vector>

#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// Tells what lateness has cost each student, and where that is in doubt. The marks must have been
// reckoned.
void report_late_work(const std::vector<Standing>& standings, const Rubric& rubric,
                      Notices& notices);

}  // namespace buddylab
