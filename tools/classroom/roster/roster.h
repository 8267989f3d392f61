#pragma once

#include <list>
#include <vector>

#include "tools/classroom/download/download.h"
#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/roster/marks_file.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/student.h"

namespace buddylab {

// Everyone who handed in work or was given a mark, in order of name. Where a student is in two
// downloads, the later one counts. `gradebook` may be null. Throws InputError if a row of `marks`
// is about nobody, or disagrees with another.
std::vector<Student> make_roster(const std::list<Download>& downloads, Gradebook* gradebook,
                                 const std::vector<MarksRow>& marks, const Rubric& rubric,
                                 Notices& notices);

}  // namespace buddylab
