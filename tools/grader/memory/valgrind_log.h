#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

struct MemoryError {
  enum class Kind { kRead, kWrite, kUninitialised, kOverlap, kFatal };

  Kind kind;
  std::string place;     // The innermost line of the submission, as "file:line", if there is one.
  std::string function;  // That line's function.
  std::string callee;    // The library function that it called, if the error is in one.
  std::optional<std::uint64_t> address;
};

// The errors among Valgrind's lines in `output`. `sources` are the submission's files.
std::vector<MemoryError> read_valgrind_log(std::string_view output,
                                           const std::vector<std::string>& sources);

}  // namespace buddylab
