#pragma once

#include <optional>
#include <ostream>
#include <string>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/transcript/cases.h"

namespace buddylab {

// Whether the case's expected file is one that the rules allow.
bool agrees_with_rules(const Case& test, const Rules& rules);

// Compares each run with its expected file, reports to `out`, and returns whether all passed. Where
// `rules` has a model, runs are judged too, and one that is legal may differ from its expected file
// (as after a refused sbrk). Throws InputError if there are no cases.
bool check_goldens(const std::vector<Case>& cases, const Runner& runner, const Rules& rules,
                   std::ostream& out);

// Rewrites the expected files that differ, except from a run that stopped or broke the rules.
bool update_goldens(const std::vector<Case>& cases, const Runner& runner, const Rules& rules,
                    std::ostream& out);

}  // namespace buddylab
