#pragma once

#include <vector>

#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/transcript/cases.h"

namespace buddylab {

// Fits a suite's cases to a task whose rules differ from the `usual` ones. An expected file that
// was written for those is set aside. A trace that is one of the `built_in` ones keeps its name and
// its comment only as far as they are still true, and is dropped if its calls no longer make sense.
std::vector<Case> fit_to_task(std::vector<Case> cases, const std::vector<Case>& built_in,
                              const Rules& usual, ModelFactory model);

}  // namespace buddylab
