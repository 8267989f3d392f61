#pragma once

#include "golden/judge.h"
#include "tools/grader/assignment.h"

namespace buddylab {

// The `tests` group: how many wrong allocators the submission's own traces expose.
Check student_tests_check();

// Each source in `wrong_allocators` starts with a one-line comment that names its mistake.
void judge_student_tests(const Examination& examination, const Files& wrong_allocators,
                         const Rules& rules, Check& check);

}  // namespace buddylab
