#pragma once

#include "tools/grader/result.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// Marks have at most six decimals; this drops the noise of binary fractions below that.
double tidy(double marks);

// Turns verdicts and credit into marks. It runs nothing, so a stored result can be scored again
// with different weights.
void apply_weights(Result& result, const Rubric& rubric);

// Passes each check that the rubric withdraws, lets go of what only those held back, and scores the
// result again. That cannot be undone.
void withdraw_checks(Result& result, const Rubric& rubric);

// What a student may see of a result.
Result disclose(Result result);

}  // namespace buddylab
