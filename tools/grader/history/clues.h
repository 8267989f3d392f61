#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>

#include "tools/grader/history/history.h"
#include "tools/grader/history/trail.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// The clues that point to each line of the call that did the harm. `write` is the access that the
// trail is about, and `words` are the addresses of the words that are at odds.
std::map<SourceLine, Clues> gather_clues(const History& history, std::size_t call,
                                         History::Index write,
                                         std::span<const std::uint64_t> words);

}  // namespace buddylab
