#pragma once

#include <string>
#include <vector>

#include "tools/classroom/attention.h"
#include "tools/classroom/standing.h"
#include "tools/grader/course.h"

namespace buddylab {

// Renders the instructor's page, index.html. `headline` says how the run went, in a few sentences.
std::string render_class_page(const Course& course, const std::vector<Standing>& standings,
                              const std::string& headline, const std::vector<AttentionList>& lists);

}  // namespace buddylab
