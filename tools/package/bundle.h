#pragma once

#include <string>
#include <vector>

#include "tools/grader/course.h"

namespace buddylab {

std::vector<std::string> platform_names();

// Writes what a platform runs: this very program, its libraries, the course and an entry script.
// `platform` is one of those. Returns the files written.
std::vector<std::string> write_bundle(const Course& course, const std::string& platform,
                                      const std::string& out);

}  // namespace buddylab
