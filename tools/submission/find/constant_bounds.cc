#include "tools/submission/find/constant_bounds.h"

#include <algorithm>
#include <map>
#include <vector>

#include "tools/submission/find/c_tokens.h"

namespace buddylab {

std::string with_constant_bounds(std::string_view text) {
  constexpr std::size_t kLongestValue = 1000;
  std::map<std::string_view, std::string> values;
  std::vector<std::string_view> declaration;  // The tokens so far of one at the top level.
  std::string result;
  const char* copied = text.data();
  int function_depth = 0;
  int brackets = 0;
  for (const std::string_view token : c_tokens(text)) {
    if (token[0] == '#') continue;
    const bool opens_function = token == "{" && !declaration.empty() && declaration.back() == ")";
    if (function_depth > 0 || opens_function) {
      function_depth += token == "{" ? 1 : token == "}" ? -1 : 0;
      declaration.clear();
      continue;
    }
    brackets += token == "[" ? 1 : token == "]" ? -1 : 0;
    if (brackets > 0 && values.contains(token) && result.size() < 2 * text.size()) {
      result.append(copied, token.begin()).append(values[token]);
      copied = token.data() + token.size();
    }
    if (token != ";") {
      declaration.push_back(token);
      continue;
    }
    const auto equals = std::ranges::find(declaration, "=");
    if (equals != declaration.end() && std::all_of(declaration.begin(), equals, is_word) &&
        std::count(declaration.begin(), equals, "const") > 0 &&
        std::count(equals, declaration.end(), ",") == 0) {
      std::string value;
      const char* previous_end = nullptr;
      for (auto part = equals + 1; part != declaration.end(); previous_end = part++->end())
        value += (part->data() == previous_end ? "" : " ") +
                 (values.contains(*part) ? values[*part] : std::string(*part));
      if (value.size() < kLongestValue) values[equals[-1]] = "(" + value + ")";
    }
    declaration.clear();
  }
  return result.append(copied, text.data() + text.size());
}

}  // namespace buddylab
