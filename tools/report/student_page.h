#pragma once

#include <string>
#include <string_view>

#include "tools/grader/result.h"

namespace buddylab {

// A result as one HTML page. `student` may be empty.
std::string render_html(const Result& result, std::string_view student = {});

}  // namespace buddylab
