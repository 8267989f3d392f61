#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/grader/result.h"

namespace buddylab {

// The format is in docs/results.md.
std::string render_json(const Result& result);

// The inverse of render_json. Returns nullopt if the text is malformed or has another
// schema version.
std::optional<Result> parse_result(std::string_view text);

}  // namespace buddylab
