#pragma once

#include <optional>
#include <ostream>
#include <string>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/transcript/cases.h"

namespace buddylab {

// Whether the case's expected file matches the transcript of the ideal run. False without a model.
bool agrees_with_rules(const Case& test, const Rules& rules);

// Runs each case, compares its transcript with the expected file, reports to `out`, and returns
// whether all passed. If `rules` has a model, each run is judged too. A run that the judge accepts
// may then differ from an expected file that agrees with the rules, as it can after sbrk refuses.
// Throws InputError if there are no cases.
bool check_goldens(const std::vector<Case>& cases, const TraceRunner& runner, const Rules& rules,
                   std::ostream& out);

// Rewrites each expected file that differs from the run's transcript. A run that did not finish or
// broke the rules is reported instead, and makes the result false.
bool update_goldens(const std::vector<Case>& cases, const TraceRunner& runner, const Rules& rules,
                    std::ostream& out);

}  // namespace buddylab
