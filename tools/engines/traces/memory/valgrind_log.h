#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "tools/submission/inspect/backtrace.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// The part of a backtrace that is in the submission, innermost first. It may be empty.
struct Backtrace {
  std::vector<StackFrame> frames;
  std::string callee;  // The library function that the innermost frame was calling, if any.

  SourceLine line() const { return frames.empty() ? SourceLine() : frames[0].line; }
};

struct MemoryError {
  enum class Kind { kRead, kWrite, kUninitialised, kOverlap };

  Kind kind;
  Backtrace where;
  std::optional<std::uint64_t> address;
  // Where an uninitialised value came from, if Valgrind was tracking that: a call of virtual_sbrk,
  // or else the start of the function whose local variable it was.
  Backtrace origin;

  bool is_outside_heap() const { return kind == Kind::kRead || kind == Kind::kWrite; }
  bool is_like(const MemoryError& other) const {
    return kind == other.kind && where.line() == other.where.line();
  }
};

// The errors among Valgrind's lines in `output`. `sources` are the submission's files.
std::vector<MemoryError> read_valgrind_log(std::string_view output, const Files& sources);

}  // namespace buddylab
