#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/files.h"
#include "tools/grader/result.h"
#include "tools/report/text.h"

namespace buddylab {

std::vector<std::string> format_names();

// `format` is one of those.
std::string render(const Result& result, std::string_view format, const TextStyle& style = {});

// A trace for each finding that has one, named after its check.
Files reproducer_files(const Result& result);

}  // namespace buddylab
