#include "tools/submission/find/makefile.h"

#include <algorithm>
#include <cstddef>
#include <sstream>

#include "support/files/paths.h"
#include "support/text/text.h"

namespace buddylab {

bool is_makefile(const std::string& path) {
  return std::ranges::any_of(kMakefileNames,
                             [&](const char* name) { return lower(name) == lower(name_of(path)); });
}

std::optional<std::string> flags_in_makefile(std::string_view makefile) {
  constexpr std::size_t kMostBytes = 1000;
  if (makefile.find("CFLAGS") == std::string_view::npos &&
      makefile.find("CXXFLAGS") == std::string_view::npos)
    return std::nullopt;
  std::string flags;
  for (const std::string_view line : split_lines(makefile)) {
    std::istringstream words(replace_all(std::string(line.substr(0, line.find('#'))), "=-", " -"));
    for (std::string word; words >> word;) {
      const bool is_wanted = word.starts_with("-D") || word == "-m32" || word == "-m64";
      // The last two must not be crowded out.
      if (is_wanted) flags.insert(word[1] == 'm' ? 0 : flags.size(), " " + word);
    }
  }
  return flags.substr(0, kMostBytes);
}

}  // namespace buddylab
