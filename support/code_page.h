#pragma once

#include <string>
#include <string_view>

namespace buddylab {

// The likeliest code page of text that is not Unicode, by its name in iconv. Nothing in such a file
// says which it is, so this is a guess, and whoever reads the result should be told so.
//
// It is made for lists of names, which are too short for the usual statistics of letter pairs. It
// chooses among Western European, Cyrillic, Japanese, Korean and Chinese code pages.
std::string guess_code_page(std::string_view bytes);

}  // namespace buddylab
