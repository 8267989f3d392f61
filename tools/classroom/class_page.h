#pragma once

#include <string>
#include <vector>

#include "tools/classroom/summary.h"
#include "tools/grader/course.h"

namespace buddylab {

// The instructor's page, index.html. `notes` stand at its top.
std::string render_class_page(const Course& course, const std::vector<StudentSummary>& rows,
                              const std::vector<std::string>& notes);

}  // namespace buddylab
