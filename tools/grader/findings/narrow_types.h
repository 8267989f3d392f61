#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "tools/submission/interface.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// The integer type of one variable, parameter, result, field or cast, which could be made wider.
struct NarrowType {
  unsigned bits;
  bool is_field;  // To widen it changes the layout of memory, which right code may depend on.
  SourceLine line;
  // Where it is written. A function's head is written again in each of its prototypes.
  std::vector<std::string_view> tokens;
};

// Those of 8, 16 and 32 bits, other than in pointers, arrays and the functions that the course
// declares. `sources` must outlive them.
std::vector<NarrowType> narrow_types(const Files& sources, const Interface& interface);

// Returns the sources with each of `types` made as wide as a long.
Files with_widened(const Files& sources, std::span<const NarrowType> types);

}  // namespace buddylab
