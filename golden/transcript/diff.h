#pragma once

#include <optional>
#include <string>

#include "golden/judge/info.h"
#include "golden/transcript/cases.h"

namespace buddylab {

// Compares `actual` with the case's expected transcript, which must exist. Returns nullopt if they
// match, and otherwise a message with the trace line where they first differ and a unified diff.
std::optional<std::string> diff_transcript(const Case& test, const std::string& actual,
                                           Whitespace whitespace);

}  // namespace buddylab
