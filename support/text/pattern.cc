#include "support/text/pattern.h"

#include <regex>

namespace buddylab {
namespace {

constexpr std::size_t kLongestText = 2000;

}  // namespace

struct Pattern::Compiled {
  std::regex expression;
};

Pattern::Pattern(const char* expression)
    : compiled_(std::make_shared<Compiled>(std::regex(expression))) {}

std::optional<Pattern::Groups> Pattern::match(std::string_view text) const {
  std::cmatch found;
  if (text.size() > kLongestText ||
      !std::regex_match(text.data(), text.data() + text.size(), found, compiled_->expression))
    return std::nullopt;
  return Groups(found.begin(), found.end());
}

std::optional<Pattern::Groups> Pattern::search(std::string_view text) const {
  std::cmatch found;
  if (text.size() > kLongestText ||
      !std::regex_search(text.data(), text.data() + text.size(), found, compiled_->expression))
    return std::nullopt;
  return Groups(found.begin(), found.end());
}

}  // namespace buddylab
