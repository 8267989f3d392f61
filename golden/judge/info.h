#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "allocator/heap.h"

namespace buddylab {

// Which differences in white space matter.
enum class Whitespace {
  kExact,
  kTrailing,  // All but blank lines and the ends of lines.
  kAny,       // None.
};

// The lines of `text`, less the white space that does not matter.
std::vector<std::string> significant_lines(std::string_view text, Whitespace whitespace);

// What virtual_info prints for these blocks, and back. Reading is lenient about white space.
std::string format_info(const std::vector<Block>& blocks);
std::optional<std::vector<Block>> parse_info(std::string_view output);

}  // namespace buddylab
