#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// A regular expression, in the ECMAScript syntax. <regex> takes seconds to compile, so only this
// class includes it.
class Pattern {
 public:
  // The text of each group, from 1, after the whole match. One that took no part is empty.
  using Groups = std::vector<std::string>;

  explicit Pattern(const char* expression);

  // Matches all of `text`, or the first part of it that fits. Text of over 2,000 bytes never
  // matches, since matching recurses on each byte.
  std::optional<Groups> match(std::string_view text) const;
  std::optional<Groups> search(std::string_view text) const;

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace buddylab
