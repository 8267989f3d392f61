#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// Converts any bytes to valid UTF-8 that is safe in a terminal, JSON and XML. Control characters
// other than newline and tab, and bytes that are not UTF-8, are spelt out as \xNN.
std::string printable(std::string_view bytes);

// Spells out the characters that cannot be seen or that pass for ASCII, such as a no-break space or
// a full-width semicolon, as "<U+00A0 no-break space>". `text` has been through printable().
std::string spell_out_lookalikes(std::string_view text);

// Like printable(), but text longer than `limit` bytes is shortened to about that length by
// replacing its middle with " [...] ".
std::string excerpt(std::string_view bytes, std::size_t limit);

// Splits text into lines, without their newlines. A final newline does not start another line.
std::vector<std::string_view> split_lines(std::string_view text);
// The same, for parts that each end with any one character.
std::vector<std::string_view> split_at(std::string_view text, char ending);
std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

// Replaces every `from`, which must not be empty.
std::string replace_all(std::string text, std::string_view from, std::string_view to);

// " Did you mean \"NAME\"?" for the one of `names` that is nearest to a misspelt `word`, or an
// empty string if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& names);

// Puts a count before a noun, in the plural if need be: "1 block", "2 blocks".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace buddylab
