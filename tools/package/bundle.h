#pragma once

#include <string>
#include <vector>

#include "tools/grader/course.h"

namespace buddylab {

std::vector<std::string> platform_names();

// What the instructor has to know of a bundle, and to set on the platform for this course.
std::string advice_for(const Course& course, const std::string& platform);

// Writes the bundle that a course platform runs: a copy of the running buddylab program, its shared
// libraries, the course's suite and an entry script. `platform` is one of platform_names(). Returns
// the paths of the files written.
std::vector<std::string> write_bundle(const Course& course, const std::string& platform,
                                      const std::string& out);

}  // namespace buddylab
