#pragma once

#include <vector>

#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/roster/marks_file.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/student.h"

namespace buddylab {

// Gives each row of the marks file to its student. Rows of several files are joined. Someone who is
// only in the gradebook is added to `students`. Throws InputError, which names every row that is
// not clearly about one student, or that disagrees with another.
void hand_out_marks(const std::vector<MarksRow>& marks, const Gradebook* gradebook,
                    const Rubric& rubric, std::vector<Student>& students, Notices& notices);

}  // namespace buddylab
