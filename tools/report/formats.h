#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "tools/grader/result.h"
#include "tools/report/text.h"

namespace buddylab {

std::vector<std::string> format_names();

// Renders a result. `format` is one of format_names().
std::string render(const Result& result, std::string_view format, const TextStyle& style = {});

// Makes a file for each finding that has a reproducer, named after the finding's example check.
Files reproducer_files(const Result& result);

}  // namespace buddylab
