#pragma once

#include <string>
#include <string_view>

namespace buddylab {

// Guesses the code page of text that is not Unicode, and returns its name as iconv knows it.
// Nothing in such a file says which code page it uses, so the user should be told about the guess.
//
// This is meant for lists of names, which are too short for the usual statistics of letter pairs.
// Instead, each code page scores the bytes of the words that would look normal in it, and the
// highest score wins. The candidates are Western European, Cyrillic, Japanese, Korean and Chinese.
std::string guess_code_page(std::string_view bytes);

}  // namespace buddylab
