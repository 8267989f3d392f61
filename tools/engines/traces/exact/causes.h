#pragma once

#include <vector>

#include "tools/engines/traces/explain/diagnoses.h"

namespace buddylab {

// The mistakes of a fit allocator that shows nothing of its heap but the addresses that it returns.
std::vector<Diagnosis> exact_placement_diagnoses();

}  // namespace buddylab
