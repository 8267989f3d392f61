#pragma once

#include <string_view>
#include <vector>

namespace buddylab {

// Cuts C or C++ source into tokens, which point into `text`. White space and comments are dropped,
// and a preprocessor directive is a single token. Any text is accepted.
std::vector<std::string_view> c_tokens(std::string_view text);

// Whether a token is a name, a keyword or a number.
bool is_word(std::string_view token);

}  // namespace buddylab
