#pragma once

#include <string>
#include <string_view>

#include "tools/grader/result.h"

namespace buddylab {

// A result as one HTML page. `student` may be empty.
std::string render_html(const Result& result, std::string_view student = {});

// Text as HTML, with what stands between backticks as code.
std::string prose_html(std::string_view text);

// A share from 0 to 1 as a bar. The figure must stand beside it too.
std::string bar_html(double share);

}  // namespace buddylab
