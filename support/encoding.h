#pragma once

#include <string>
#include <string_view>

namespace buddylab {

// The encodings of text files that are recognised without being named.
enum class Encoding { kUtf8, kUtf8Bom, kUtf16Le, kUtf16Be, kUtf32Le, kUtf32Be, kWindows1252 };

// Goes by the byte-order mark, or else by the bytes. What is not Unicode is taken for Windows-1252.
Encoding detect_encoding(std::string_view bytes);

// Drops the byte-order mark. Bytes that mean nothing in `encoding` become U+FFFD.
std::string to_utf8(std::string_view bytes, Encoding encoding);

// Starts with a byte-order mark if `encoding` has one. What it cannot express is left out.
std::string from_utf8(std::string_view text, Encoding encoding);

// A text file in any of those encodings, as UTF-8 whose lines end in "\n".
std::string decode_text(std::string_view bytes);

// Whether iconv knows an encoding by this name, such as "Shift_JIS".
bool is_known_encoding(const std::string& name);

// The same as to_utf8, for any encoding that iconv knows and that has ASCII as its first half.
std::string code_page_to_utf8(std::string_view bytes, const std::string& name);

// iconv loads a shared library for each encoding that it is asked for. This loads those of Encoding
// for good, so that they are among this process's libraries when a bundle is made of them.
void load_encoding_libraries();

}  // namespace buddylab
