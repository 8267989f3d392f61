#include "tools/submission/source_line.h"

#include <algorithm>
#include <charconv>
#include <filesystem>

namespace buddylab {

SourceLine parse_source_line(std::string_view text) {
  const std::size_t colon = std::min(text.rfind(':'), text.size());
  SourceLine line{std::filesystem::path(text.substr(0, colon)).lexically_normal()};
  if (colon < text.size())
    std::from_chars(text.data() + colon + 1, text.data() + text.size(), line.number);
  return line;
}

}  // namespace buddylab
