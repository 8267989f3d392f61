#pragma once

#include <string>
#include <string_view>

namespace buddylab {

// The encodings of text files that are recognised without being named.
enum class Encoding { kUtf8, kUtf8Bom, kUtf16Le, kUtf16Be, kUtf32Le, kUtf32Be, kWindows1252 };

// Detects the encoding from the byte-order mark, or else from the bytes themselves. Text that is
// not Unicode is assumed to be Windows-1252.
Encoding detect_encoding(std::string_view bytes);

// Converts to UTF-8 and drops the byte-order mark. Bytes that cannot be converted become U+FFFD.
// Text that is already UTF-8 is not validated.
std::string to_utf8(std::string_view bytes, Encoding encoding);

// Converts from UTF-8, and adds a byte-order mark if `encoding` has one. Characters that `encoding`
// cannot express are left out.
std::string from_utf8(std::string_view text, Encoding encoding);

// Converts a text file in any Encoding to UTF-8 whose lines end in "\n".
std::string decode_text(std::string_view bytes);

// Whether iconv knows an encoding by this name, such as "Shift_JIS".
bool is_known_encoding(const std::string& name);

// Like to_utf8(), for any ASCII-compatible encoding that iconv knows by `name`.
std::string code_page_to_utf8(std::string_view bytes, const std::string& name);

// The reverse. A character that the code page lacks becomes one "?" for each of its bytes.
std::string utf8_to_code_page(std::string_view text, const std::string& name);

// iconv loads a shared library for each encoding that it is asked for. This loads the library of
// every Encoding and keeps it loaded. A platform bundle is made by copying the libraries that this
// process has loaded, and must include these.
void load_encoding_libraries();

}  // namespace buddylab
