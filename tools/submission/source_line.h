#pragma once

#include <compare>
#include <string>
#include <string_view>

namespace buddylab {

// A line of a submission.
struct SourceLine {
  std::string file;
  unsigned number = 0;  // Counted from 1. It is 0 if only the file is known.

  // "file:number".
  std::string to_string() const { return number == 0 ? file : file + ":" + std::to_string(number); }
  friend auto operator<=>(const SourceLine&, const SourceLine&) = default;
};

// The reverse of to_string(), for the places that gcc and Valgrind print.
SourceLine parse_source_line(std::string_view text);

}  // namespace buddylab
