#pragma once

#include <vector>

#include "tools/engines/traces/explain/diagnoses.h"

namespace buddylab {

// The mistakes of an allocator that may place its blocks where it likes.
std::vector<Diagnosis> any_placement_diagnoses();

// Those of them that any allocator with a course's own functions can make.
namespace diagnoses {

Found unusual_conditions(const Evidence& evidence, const Experiment& passes);
Found edge_call(const Evidence& evidence, const Experiment& passes);
Found faulty_realloc(const Evidence& evidence, const Experiment& passes);
Found wrong_address(const Evidence& evidence, const Experiment& passes);
Found wrong_block(const Evidence& evidence, const Experiment& passes);

}  // namespace diagnoses
}  // namespace buddylab
