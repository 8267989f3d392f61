#pragma once

#include <vector>

#include "tools/engines/traces/explain/diagnoses.h"

namespace buddylab {

// The mistakes of a course's own buddy allocator. They have the ids of the built-in buddy's.
std::vector<Diagnosis> buddy_course_diagnoses();

}  // namespace buddylab
