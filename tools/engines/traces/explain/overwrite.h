#pragma once

#include <cstdint>
#include <optional>

#include "tools/submission/inspect/backtrace.h"

namespace buddylab {

// How a byte of a live block came to be wrong.
struct Overwrite {
  enum class Kind {
    kStrayWrite,         // It was right, and something that is no copy of the block wrote over it.
    kCopyTooLong,        // realloc's copy ran on past the end of the new block.
    kSourceOverwritten,  // realloc copied a byte that had been written over by then.
    kWrongSource,        // realloc copied it from the wrong place.
    kNotCopied,
  };
  Kind kind;
  std::optional<std::uint32_t> place;  // The code that wrote the wrong value, if any did.
};

// The addresses of the old and the new block of a realloc that succeeded.
struct Move {
  std::uint64_t from;
  std::uint64_t to;
};

// These follow one byte back through the memory accesses of a call.

// For byte number `index` of the new block of a realloc.
Overwrite explain_lost_byte(const CallProfile& call, Move move, std::uint64_t index);

// For the byte at `address` in any other live block.
Overwrite explain_damaged_byte(const CallProfile& call, std::uint64_t address,
                               std::optional<Move> move);

}  // namespace buddylab
