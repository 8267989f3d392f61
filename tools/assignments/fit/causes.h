#pragma once

#include "golden/model/fit_model.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/evidence.h"

namespace buddylab {

// Recognises the mistakes of a fit allocator in choosing, cutting and merging holes.
std::optional<Cause> diagnose_fit(FitPolicy policy, const Evidence& evidence,
                                  const Experiment& passes);

// Parts of a sentence about a wrong hole: the policy's rule, and the two holes.
std::string_view rule_of(FitPolicy policy);
std::string describe_choice(const Block& right, const Block& taken);

}  // namespace buddylab
