#pragma once

#include <concepts>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/files/files.h"

namespace buddylab {

class TemplateValue;

// The values that a template refers to, by name.
using TemplateData = std::map<std::string, TemplateValue>;

// Text, a flag or a list. As the condition of a section, empty text and an empty list are false.
class TemplateValue {
 public:
  TemplateValue() = default;
  TemplateValue(std::string_view words) : text(words) {}
  TemplateValue(const std::string& words) : text(words) {}
  TemplateValue(const char* words) : text(words) {}
  TemplateValue(bool flag) : text(flag ? "true" : "") {}
  TemplateValue(std::integral auto number) : text(std::to_string(number)) {}
  TemplateValue(std::vector<TemplateData> list) : items(std::move(list)) {}

  std::string text;
  std::vector<TemplateData> items;
};

// A list with the item `make(element)` for each element of `range`.
template <class Range, class Make>
std::vector<TemplateData> items_of(const Range& range, Make make) {
  std::vector<TemplateData> items;
  items.reserve(std::size(range));
  for (const auto& element : range) items.push_back(make(element));
  return items;
}

// Fills in the Mustache template `files[name]`. {{value}} is escaped for HTML, whatever bytes it
// holds, and {{{value}}} is not. {{> other}} includes `files["other"]`, less its last newline.
std::string render_template(const Files& files, const std::string& name,
                            const TemplateData& data = {});

}  // namespace buddylab
