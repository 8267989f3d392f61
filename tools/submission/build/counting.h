#pragma once

#include <string>
#include <string_view>

#include "tools/sandbox/filters.h"

namespace buddylab {

// Returns gcc's assembly with code added that counts each instruction as it is run, in the driver's
// variable buddylab_instructions. The added code is not counted, and nor is the C library. So the
// count depends only on the compiler, and needs neither a tool nor the processor's own counters.
//
// Throws std::runtime_error on a machine that is not x86.
std::string with_counting(std::string_view assembly, Bits bits);

}  // namespace buddylab
