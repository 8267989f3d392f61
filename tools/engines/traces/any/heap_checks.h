#pragma once

#include <vector>

#include "tools/engines/data/definition.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"

namespace buddylab {

// The `heap` group: ordinary calls on a heap that is dirty, used twice, small or watched. And the
// `reuse` group, for courses that require merging or resizing in place.
std::vector<CheckSpec> heap_checks(const Definition& definition, const RulesOf& rules);

// The one of them that only an allocator which uses freed memory again can pass.
inline constexpr const char* kTrafficCheck = "workloads/traffic";

// Adds to the check of a realloc to size 0 that the block's memory can then be used again.
CheckSpec with_proof_of_freeing(CheckSpec check, const RulesOf& rules);

}  // namespace buddylab
