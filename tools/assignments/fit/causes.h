#pragma once

#include <optional>

#include "golden/model/fit_model.h"
#include "tools/engines/traces/explain/diagnoses.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/grader/findings/cause.h"

namespace buddylab {

// Recognises the mistakes of a fit allocator in choosing, cutting and merging holes.
std::optional<Cause> diagnose_fit(FitPolicy policy, const Evidence& evidence,
                                  const Experiment& passes);

}  // namespace buddylab
