#include "tools/submission/interface.h"

#include <algorithm>

#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/submission/find/sources.h"

namespace buddylab {

bool Interface::is_entry(std::string_view path) const {
  const std::string stem = lower(stem_of(path));
  return is_source(path) && (stem == entry || std::ranges::count(other_entries, stem) > 0);
}

std::string Interface::symbol_of(const std::string& function,
                                 const std::set<std::string>& symbols) const {
  if (symbols.contains(function)) return function;
  // In C++, the types of the parameters follow this.
  const std::string start = "_Z" + std::to_string(function.size()) + function;
  const auto found = symbols.lower_bound(start);
  return is_cxx() && found != symbols.end() && found->starts_with(start) ? *found : "";
}

}  // namespace buddylab
