#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// Any bytes as valid UTF-8 that is safe in a terminal, JSON and XML: control characters other than
// newline and tab, and bytes that are not UTF-8, are spelt out as \xNN.
std::string printable(std::string_view bytes);

// printable(), of at most about `limit` bytes from the start and the end of `bytes`.
std::string excerpt(std::string_view bytes, std::size_t limit);

// A final newline does not start another line.
std::vector<std::string_view> split_lines(std::string_view text);
std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

// "1 block", "2 blocks".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace buddylab
