#pragma once

#include <optional>
#include <string>

#include "golden/judge/info.h"
#include "golden/transcript/cases.h"

namespace buddylab {

// If `actual` is not the case's expected transcript: the trace line where they part, and a unified
// diff. The case must have an expected file.
std::optional<std::string> diff_transcript(const Case& test, const std::string& actual,
                                           Whitespace whitespace);

}  // namespace buddylab
