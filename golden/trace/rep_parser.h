#pragma once

#include <string>
#include <string_view>

#include "golden/trace/trace.h"

namespace buddylab {

// Reads a trace in the format of the CS:APP malloc lab: four header lines, then lines of the form
// "a ID SIZE", "r ID SIZE" and "f ID". That format gives no arena size, so the trace gets an arena
// of twice what a buddy allocator would hold at the peak, kept between 2^16 and 2^36 bytes. Throws
// InputError, with a message of the form "source:line: why".
Trace parse_rep(std::string_view bytes, const std::string& source);

// The same for a script of the heap lab, which has no header.
Trace parse_script(std::string_view bytes, const std::string& source);

// Reads a file in any of the formats. It is a script or a scenario if its name ends in ".script" or
// ".in", and a malloc lab trace if its name ends in ".rep" or its text starts with a digit.
Trace read_trace_or_rep(const std::string& path);

}  // namespace buddylab
