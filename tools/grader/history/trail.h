#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/grader/result.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab {

// What points to a line that may be to blame.
struct Clues {
  int weight;
  std::string why;
};

// The way from a failure back to the write that brought it about.
struct Trail {
  enum class Kind {
    kLastWrite,   // Nothing is plainly wrong with the write, but its value led to the harm.
    kStrayWrite,  // It is outside the heap, or inside a live block.
    // It leaves the bookkeeping at odds with itself.
    kSize,
    kFooter,
    kLink,
  };

  Kind kind = Kind::kLastWrite;
  std::string story;                  // Its numbers and lines are all as they were recorded.
  std::vector<BlamedLine> lines;      // The write comes first.
  std::vector<BlamedLine> callers;    // Who called the function in which that was decided.
  std::string place;                  // The "file:line" at which it was.
  bool is_of_list_heap = false;       // See Recording.
  std::size_t call = 0;               // The index of the call that made the write.
  CallProfile profile;                // What that call did.
  std::map<SourceLine, Clues> clues;  // To the lines that it ran, in a list heap.
  std::optional<std::size_t> write;   // Its index in the History.
};

}  // namespace buddylab
