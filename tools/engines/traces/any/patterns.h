#pragma once

#include <cstdint>
#include <vector>

#include "tools/engines/traces/any/workloads.h"

namespace buddylab {

// Workloads that tell one design from another, where random calls would not: each makes holes that
// are of no use, or that are of use only once they have merged. They keep at most `most_live_bytes`
// live, and their sizes come from `seed`, so that nothing can be tuned to them.
std::vector<NamedTraces> pattern_workloads(std::uint64_t seed, std::uint64_t most_live_bytes,
                                           bool has_realloc);

}  // namespace buddylab
