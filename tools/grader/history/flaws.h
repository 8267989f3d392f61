#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "tools/grader/history/heap_walk.h"
#include "tools/grader/history/history.h"
#include "tools/grader/history/trail.h"

namespace buddylab {

// One thing that is wrong with the heap after a call.
struct Flaw {
  Trail::Kind kind;
  std::size_t call;
  std::string what;    // The rest of a sentence that starts "After `free a`,".
  std::uint64_t word;  // The address of the word that is wrong.
  // The address of another word, or of a block's header, with which it is at odds.
  std::uint64_t other;
  std::optional<History::Index> reader;  // A later read of the word.
};

// The heap checker that a student of a list allocator is told to write. It finds the first call
// after which one of these no longer holds:
//   1. The sizes in the headers lead from block to block, and so to every live one.
//   2. A footer gives the same size as its header.
//   3. A link leads to the start of a free block, and was written since its own block became free.
//   4. Where blocks have two links, each is answered by the other.
//
// An allocator need not have footers or links at all, and may leave stale words about. So a word
// breaks the last three rules only if the allocator goes on to read it. No mark depends on any of
// this: it only explains a failure that has been seen.
std::optional<Flaw> find_first_flaw(const History& history, const HeapWalks& walks);

}  // namespace buddylab
