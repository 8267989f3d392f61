#include "tools/submission/find/c_tokens.h"

#include <algorithm>
#include <cctype>

#include "support/text/text.h"

namespace buddylab {
namespace {

bool is_word_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
}

// The length of the comment, directive, literal, word, operator or character that `text` starts
// with.
std::size_t token_length(std::string_view text) {
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  if (is_word_character(text[0]))
    return std::ranges::find_if_not(text, is_word_character) - text.begin();
  for (const std::string_view sign :
       {"<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||",
        "++",  "--",  "+=", "-=", "*=", "/=", "|=", "&=", "^=", "->"}) {
    if (text.starts_with(sign)) return sign.size();
  }
  const bool quoted = text[0] == '"' || text[0] == '\'';
  if (!quoted && text[0] != '#' && !text.starts_with("//")) return 1;
  std::size_t end = 1;
  while (end < text.size() && text[end] != '\n' && !(quoted && text[end] == text[0])) {
    if (text[0] == '#' && text.substr(end).starts_with("/*")) return end;
    end += text[end] == '\\' ? 2 : 1;
  }
  return std::min(end + 1, text.size());
}

}  // namespace

std::vector<std::string_view> c_tokens(std::string_view text) {
  std::vector<std::string_view> tokens;
  while (!text.empty()) {
    const std::string_view token = text.substr(0, token_length(text));
    text.remove_prefix(token.size());
    if (!trim(token).empty() && !token.starts_with("//") && !token.starts_with("/*"))
      tokens.push_back(token);
  }
  return tokens;
}

bool is_word(std::string_view token) { return is_word_character(token[0]); }

}  // namespace buddylab
