#pragma once

#include <vector>

#include "tools/classroom/classroom.h"
#include "tools/classroom/graded_work.h"
#include "tools/classroom/output_folder.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/similarity/similarity.h"
#include "tools/classroom/standing.h"
#include "tools/grader/course.h"

namespace buddylab {

// Compares the students' code, with itself and with `outside_code`. It writes similar.csv, and a
// page for each of the closest rings.
void report_close_pairs(const std::vector<Standing>& standings, const GradedWork& work,
                        const std::vector<CodeSample>& outside_code, const Course& course,
                        const ClassRequest& request, OutputFolder& out, Notices& notices);

}  // namespace buddylab
