#pragma once

#include <vector>

#include "tools/grader/assignment.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"

namespace buddylab::storm::rover {

// A check for each of `speed`, `overhead` and `survival` that the rubric gives a weight.
std::vector<Check> measure_checks(const Rubric& rubric);

// Measures all three, if the allocator passes contract/random, and marks those that have a check.
void judge_measures(const GradingContext& context, Result& result);

}  // namespace buddylab::storm::rover
