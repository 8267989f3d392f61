#pragma once

namespace buddylab {

// Puts the submission's global and static variables back as they were when this was first called,
// so that traces can share a process without one affecting the next. The rules forbid such
// variables, but a submission that has them is still graded.
//
// The grader's link moves them into two sections of their own, whose bounds the linker supplies.
void restore_submission_variables();

}  // namespace buddylab
