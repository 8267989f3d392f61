#pragma once

#include <cstddef>
#include <string>

#include "golden/replay/run.h"
#include "golden/trace/trace.h"

namespace buddylab {

// The text that an expected file holds. Each step and its outcome is on a line that starts with ">
// ", and an info step is followed by what it printed.
std::string transcript(const Trace& trace, const Run& run);

// The lines of the transcript for the step at `index`, which must have returned.
std::string transcript_of_step(const Trace& trace, const Run& run, std::size_t index);

}  // namespace buddylab
