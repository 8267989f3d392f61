#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/grader/result.h"

namespace buddylab {

// The format is in docs/results.md.
std::string render_json(const Result& result);
// These two are parts of that, which a page's script reads too.
std::string render_json(const HeapPicture& picture);
std::string render_json(const Files& sources);

// The inverse of render_json. Returns nullopt if the text is malformed or has another
// schema version.
std::optional<Result> parse_result(std::string_view text);

}  // namespace buddylab
