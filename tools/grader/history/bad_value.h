#pragma once

#include <optional>

#include "tools/grader/history/recording.h"
#include "tools/grader/history/trail.h"

namespace buddylab {

// Follows the harm that a recording ends with back to a write, if it can.
std::optional<Trail> follow_bad_value(const Recording& recording);

// The first write of a recording that lies outside the heap, if there is one.
std::optional<Trail> find_write_outside_heap(const Recording& recording);

}  // namespace buddylab
