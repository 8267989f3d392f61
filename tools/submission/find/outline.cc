#include "tools/submission/find/outline.h"

#include <algorithm>

#include "support/text/text.h"
#include "tools/submission/find/c_tokens.h"

namespace buddylab {
namespace {

constexpr std::string_view kUpdates[] = {
    "++", "--", "+=", "-=", "*=", "/=", "|=", "&=", "^=", "<<=", ">>="};

}  // namespace

Outline outline(std::string_view text) {
  Outline found;
  std::string_view word;
  std::string_view callee;
  std::string_view function;
  int braces = 0;
  int parentheses = 0;
  const std::vector<std::string_view> tokens = c_tokens(text);
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const std::string_view token = tokens[i];
    if (token[0] == '#') {
      const std::size_t open = token.find('"');
      if (trim(token.substr(1)).starts_with("include") && open != std::string_view::npos) {
        found.includes.emplace_back(token.substr(open + 1, token.find('"', open + 1) - open - 1));
      }
      continue;
    }

    found.has_code = true;
    const bool only_prints = word == "puts" || word.ends_with("printf");
    const bool is_call = token == "(" && !word.empty() && word != "return" && !only_prints;
    // `block = block;` only quiets a warning about an unused argument.
    const bool assigns =
        token == "=" ? !(i + 2 < tokens.size() && tokens[i + 1] == word && tokens[i + 2] == ";")
                     : std::ranges::count(kUpdates, token) > 0;
    if (braces > 0 && (is_call || assigns)) found.working_functions.emplace(function);
    if (token == "(" && parentheses++ == 0) callee = word;
    if (token == ")") --parentheses;
    // Only the braces of functions are counted, so that `extern "C" {` hides nothing.
    if (token == "{" && braces == 0 && !callee.empty()) found.functions.emplace(function = callee);
    if (token == "{" && (braces > 0 || !callee.empty())) ++braces;
    if (token == "}" && braces > 0) --braces;
    if (token == "{" || token == ";") callee = {};
    word = is_word(token) ? token : "";
  }
  return found;
}

}  // namespace buddylab
