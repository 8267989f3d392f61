#pragma once

#include <string>
#include <string_view>

#include "support/files/files.h"
#include "tools/grader/result.h"

namespace buddylab {

// A result as one HTML page. `student` may be empty. It ends with a listing of `code`, if any.
std::string render_html(const Result& result, std::string_view student = {},
                        const Files& code = {});

}  // namespace buddylab
