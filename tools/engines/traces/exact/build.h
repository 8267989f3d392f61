#pragma once

#include <cstdint>
#include <string>

#include "golden/judge/judge.h"
#include "golden/trace/builder.h"
#include "golden/trace/trace.h"
#include "tools/engines/data/definition.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"

namespace buddylab {

// The build of a submission for one policy and alignment.
BuildVariant exact_build(const Definition& definition, const std::string& policy,
                         std::uint64_t alignment);

// The rules in that build, which depend on the sizes of the submission's own headers. They throw
// AmbiguousSubmission if the types of those cannot be found. `definition` must outlive both.
RulesOf exact_rules(const Definition& definition, const std::string& policy,
                    std::uint64_t alignment);

Geometry pool_geometry(const Rules& rules, std::uint64_t alignment);

// The trace with the init step of such a build.
Trace fitted_to_pool(Trace trace, Geometry geometry);

}  // namespace buddylab
