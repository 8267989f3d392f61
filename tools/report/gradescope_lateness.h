#pragma once

#include <string>
#include <string_view>

#include "tools/grader/result.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// Charges a result for lateness, by Gradescope's submission_metadata.json. It goes by the time of
// the submission, never by the clock, so a rerun gives the same mark. A student's own deadline
// outranks the assignment's, which outranks the rubric's; a team has the latest of its members'.
//
// Manual groups are marked on Gradescope itself, so they are not part of this mark. Throws
// std::runtime_error if the rubric has a late policy and the metadata lacks what that needs.
void charge_gradescope_lateness(Result& result, const Rubric& rubric, std::string_view metadata);

}  // namespace buddylab
