#pragma once

#include <vector>

#include "tools/engines/traces/explain/diagnoses.h"

namespace buddylab {

// The mistakes of an allocator that may place its blocks where it likes.
std::vector<Diagnosis> any_placement_diagnoses();

}  // namespace buddylab
