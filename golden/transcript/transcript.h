#pragma once

#include <cstddef>
#include <string>

#include "golden/replay/run.h"
#include "golden/trace/trace.h"

namespace buddylab {

// Each step and its outcome on a line that starts with "> ", and below it what info printed.
std::string transcript(const Trace& trace, const Run& run);

// The part of that for one step which returned.
std::string transcript_of_step(const Trace& trace, const Run& run, std::size_t index);

}  // namespace buddylab
