#pragma once

#include <string>
#include <string_view>

#include "golden/trace/trace.h"

namespace buddylab {

// Reads a scenario of the fit lab. Each line is a command: "aN" allocates N bytes, "fK" frees what
// the Kth allocation returned, counting from 1, and "q" ends it. "p" and "h" only print, and are
// passed over, as are comments. The trace gets the lab's usual pool: 1,024 bytes, with no
// alignment. Throws InputError, with a message of the form "source:line: why".
Trace parse_scenario(std::string_view bytes, const std::string& source);

}  // namespace buddylab
