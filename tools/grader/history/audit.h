#pragma once

#include <optional>

#include "tools/grader/history/history.h"
#include "tools/grader/history/trail.h"

namespace buddylab {

// The heap checker that a student of a list allocator is told to write. It finds the first call
// after which one of these no longer holds, and the writes of that call which have to do with it:
//   1. The sizes in the headers lead from block to block, and so to every live one.
//   2. A footer gives the same size as its header.
//   3. A link leads to the start of a free block, and was written since its own block became free.
//   4. Where blocks have two links, each is answered by the other.
//
// An allocator need not have footers or links at all, and may leave stale words about. So a word
// breaks the last three rules only if the allocator goes on to read it. No mark depends on any of
// this: it only explains a failure that has been seen.
std::optional<Trail> audit(const History& history);

}  // namespace buddylab
