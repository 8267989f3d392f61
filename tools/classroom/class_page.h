#pragma once

#include <string>
#include <vector>

#include "tools/classroom/summary.h"
#include "tools/grader/course.h"

namespace buddylab {

// Renders the instructor's page, index.html, with `notes` at its top.
std::string render_class_page(const Course& course, const std::vector<StudentSummary>& summaries,
                              const std::vector<std::string>& notes);

}  // namespace buddylab
