#pragma once

#include <optional>

#include "tools/grader/history/history.h"
#include "tools/grader/history/trail.h"

namespace buddylab {

// Tells of the first flaw in a list allocator's heap (see flaws.h), and of the writes of that call
// which have to do with it.
std::optional<Trail> audit(const History& history);

}  // namespace buddylab
