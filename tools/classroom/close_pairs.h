#pragma once

#include <string>
#include <vector>

#include "tools/classroom/output_folder.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

// Compares the students' code, and writes similar.csv and a page for each of the closest pairs.
// `code` is that of each work, by Standing::work. If the comparison cannot be made, a notice says
// so.
void report_close_pairs(const std::vector<Standing>& standings,
                        const std::vector<std::string>& code, const Course& course,
                        const Sandbox& sandbox, OutputFolder& out, Notices& notices);

}  // namespace buddylab
