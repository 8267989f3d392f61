#pragma once

#include "tools/grader/check_spec.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab::storm::rover {

// Adds `speed`, `overhead` and `survival`, which are measured if the allocator passes
// contract/random. Each is a check if the rubric gives it a weight, and is otherwise only reported.
void add_measures(const Rubric& rubric, Plan& plan);

// The check `storms/survival`, which earns its marks in proportion to the figure of survival.
CheckSpec survival_check();

}  // namespace buddylab::storm::rover
