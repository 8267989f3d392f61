#include "tools/submission/outline.h"

#include <algorithm>
#include <cctype>

#include "support/text.h"

namespace buddylab {
namespace {

bool is_word(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

// The length of the comment, directive, literal, word or character that `text` starts with.
std::size_t token_length(std::string_view text) {
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  if (is_word(text[0])) return std::ranges::find_if_not(text, is_word) - text.begin();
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

Outline outline(std::string_view text) {
  Outline found;
  std::string_view word;
  std::string_view callee;
  int braces = 0;
  int parentheses = 0;
  while (!text.empty()) {
    const std::string_view token = text.substr(0, token_length(text));
    text.remove_prefix(token.size());
    if (token[0] == '#') {
      const std::size_t open = token.find('"');
      if (trim(token.substr(1)).starts_with("include") && open != std::string_view::npos) {
        found.includes.emplace_back(token.substr(open + 1, token.find('"', open + 1) - open - 1));
      }
      continue;
    }
    if (trim(token).empty() || token.starts_with("//") || token.starts_with("/*")) continue;
    found.has_code = true;
    if (token == "(" && parentheses++ == 0) callee = word;
    if (token == ")") --parentheses;
    // Only the braces of functions are counted, so that `extern "C" {` hides nothing.
    if (token == "{" && braces == 0 && !callee.empty()) found.functions.emplace(callee);
    if (token == "{" && (braces > 0 || !callee.empty())) ++braces;
    if (token == "}" && braces > 0) --braces;
    if (token == "{" || token == ";") callee = {};
    word = is_word(token[0]) ? token : "";
  }
  return found;
}

}  // namespace buddylab
