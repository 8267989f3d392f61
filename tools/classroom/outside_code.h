#pragma once

#include <string>
#include <vector>

#include "tools/classroom/roster/notice.h"
#include "tools/classroom/similarity/similarity.h"
#include "tools/grader/course.h"

namespace buddylab {

// What the class's code is compared with, besides itself: `earlier` work, the suite's solution, and
// the allocators that come with buddylab. Each path of `earlier` is a download, a folder of
// repositories, or one submission. Throws InputError if one has no allocator.
std::vector<CodeSample> read_outside_code(const std::vector<std::string>& earlier,
                                          const Course& course, Notices& notices);

}  // namespace buddylab
