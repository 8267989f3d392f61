#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tools/engines/traces/trace_check.h"
#include "tools/grader/check_spec.h"

namespace buddylab {

inline constexpr const char* kOutsideHeapCheck = "memory/outside-heap";

// How far a block may run past the break, and fail only that check; see Rules::tolerated_overrun.
inline constexpr std::uint64_t kToleratedOverrun = 256;

// The `memory` group: access outside the heap, and use of bytes that were never written. Either is
// charged to a third, lighter check if it takes an edge call to bring it about. The calls that went
// right in the checks `after` are run under Valgrind, and again on a heap that is filled with junk.
//
// Marks for touching no bad memory are not to be had by touching no memory at all. So if
// `needs_a_block`, they earn nothing until one of those calls has handed out a block.
std::vector<CheckSpec> memory_checks(const RulesOf& rules, const std::vector<std::string>& after,
                                     bool needs_a_block = true);

}  // namespace buddylab
