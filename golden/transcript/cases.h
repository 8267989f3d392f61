#pragma once

#include <optional>
#include <string>
#include <vector>

#include "golden/trace/trace.h"
#include "support/files.h"

namespace buddylab {

// NAME.trace, and the NAME.expected beside it.
struct Case {
  std::string name;  // Such as "free/double-free".
  Trace trace;
  std::string expected_path;
  std::optional<std::string> expected;
};

// The traces, expected files and rubric in a folder and below it. Throws InputError.
Files read_suite_files(const std::string& folder);

// In order of name. `folder` is where the files came from. Throws InputError.
std::vector<Case> parse_cases(const Files& files, const std::string& folder);

}  // namespace buddylab
