#pragma once

#include "tools/grader/result.h"
#include "tools/grader/rubric.h"

namespace buddylab {

// Turns verdicts and credit into marks. It needs no rerun, so weights can change afterwards.
void apply_weights(Result& result, const Rubric& rubric);

// What a student may see of a result.
Result disclose(Result result);

}  // namespace buddylab
