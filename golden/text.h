#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

enum class Encoding { kUtf8, kUtf8Bom, kUtf16Le, kUtf16Be, kUtf32Le, kUtf32Be, kWindows1252 };

// By the byte-order mark, or else by the bytes: what is not Unicode is taken for Windows-1252.
Encoding detect_encoding(std::string_view bytes);
std::string to_utf8(std::string_view bytes, Encoding encoding);
std::string from_utf8(std::string_view text, Encoding encoding);

// A text file in any of those encodings, as UTF-8 whose lines end in "\n".
std::string decode_text(std::string_view bytes);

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
