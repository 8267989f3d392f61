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
  kTrailing,  // Blank lines, and white space at the end of a line, are ignored.
  kAny,       // Blank lines, and all spaces and tabs, are ignored.
};

// Splits `text` into lines and removes the white space that `whitespace` says to ignore.
std::vector<std::string> significant_lines(std::string_view text, Whitespace whitespace);

// The line that virtual_info prints for each kind of block. Each holds kSize once.
struct InfoFormat {
  static constexpr std::string_view kSize = "{size}";

  std::string used = "allocated {size}";
  std::string free = "free {size}";

  std::string line(bool is_used, std::string_view size) const;
  bool operator==(const InfoFormat&) const = default;
};

// The text that virtual_info must print for these blocks.
std::string format_info(const std::vector<Block>& blocks, const InfoFormat& format = {});
// Reads the output of virtual_info back into blocks, ignoring white space. Returns nullopt if any
// line is not in the format.
std::optional<std::vector<Block>> parse_info(std::string_view output,
                                             const InfoFormat& format = {});

}  // namespace buddylab
