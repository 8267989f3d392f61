#pragma once

#include <optional>

#include "tools/engines/traces/explain/explainer.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/outcome.h"

namespace buddylab {

// If a block ran a little way past the break in any check so far, returns the failure for that.
// `tolerant` is the explainer of the rules that let it pass there.
std::optional<Outcome> find_overrun(const Grading& grading, Explainer& tolerant);

}  // namespace buddylab
