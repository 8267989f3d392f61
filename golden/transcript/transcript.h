#pragma once

#include <cstddef>
#include <string>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"

namespace buddylab {

// The text that an expected file holds. Each step and its outcome is on a line that starts with ">
// ", and an info step is followed by what it printed.
std::string transcript(const Trace& trace, const Run& run);

// A line of an expected file that starts like this ends the part that is compared.
inline constexpr std::string_view kRestIsOpen = "> ...";

// The transcript that the rules give, for as long as they give only one. They must define the
// trace's heap.
std::string expected_transcript(const Trace& trace, const Rules& rules);

// The lines of the transcript for the step at `index`, which must have returned.
std::string transcript_of_step(const Trace& trace, const Run& run, std::size_t index);
// The line for the step that did not return. There must be one.
std::string transcript_of_ending(const Trace& trace, const Run& run);

}  // namespace buddylab
