#pragma once

#include <string>
#include <string_view>

#include "golden/trace/trace.h"

namespace buddylab {

// Reads a trace of the malloc lab: four header lines, then "a ID SIZE", "r ID SIZE" and "f ID".
// The format names no arena, so it gets one that is at least twice what a buddy allocator holds at
// the peak. Throws InputError, as "source:line: why".
Trace parse_rep(std::string_view bytes, const std::string& source);

// Reads either kind of trace. One that is called NAME.rep, or starts with a number, is the lab's.
Trace read_trace_or_rep(const std::string& path);

}  // namespace buddylab
