#pragma once

// Faults that make an allocator's figures worth nothing, whichever checks happen to show them.

#include "tools/grader/check_spec.h"

namespace buddylab {

// An allocator that never uses memory again is quick, and cannot go wrong in a long trace. It earns
// nothing for either.
Gate no_reuse_gate();

// Utilisation earns nothing if any ordinary call goes wrong. How it does makes no difference, or a
// crash would cost less than the lost data that it hides.
Gate wrong_result_gate();

}  // namespace buddylab
