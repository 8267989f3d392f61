#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// A change of one token of a function, such as < to <=.
struct Edit {
  SourceLine line;
  std::string_view token;  // These two point into the sources.
  std::string_view body;   // The function's, from brace to brace.
  std::string replacement;
};

// The edits of one line that undo the usual slips: a wrong operator, a constant that is slightly
// off, or a condition that is the wrong way round. `sources` must outlive them, and `tokens` are
// those of the line's file.
std::vector<Edit> edits_of(const Files& sources, const SourceLine& line,
                           std::span<const std::string_view> tokens);

// Returns sources that hold all the edits at once, since compiling takes far longer than running.
// Each edited function gets a copy of its body for each edit, and runs the one that the driver's
// variable buddylab_edit selects: 0 for none, and otherwise the edit's index plus 1.
Files with_switchable_edits(const Files& sources, const std::vector<Edit>& edits);

// Removes the edits that the compiler's messages about those sources complain of. Returns whether
// there were any.
bool drop_rejected_edits(std::vector<Edit>& edits, std::string_view messages);

}  // namespace buddylab
