#include "tools/submission/interface.h"

#include <algorithm>

#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/inspect/elf_tables.h"

namespace buddylab {

bool Interface::is_entry(std::string_view path) const {
  const std::string stem = lower(stem_of(path));
  return is_source(path) && (stem == entry || std::ranges::count(other_entries, stem) > 0);
}

std::string Interface::symbol_of(const std::string& function,
                                 const std::set<std::string>& symbols) const {
  if (symbols.contains(function)) return function;
  const std::string name = unqualified(function);
  const auto found = std::ranges::find_if(symbols, [&](const std::string& symbol) {
    return is_cxx() && symbol.find(name) != std::string::npos &&
           readable_symbol(symbol) == function;
  });
  return found != symbols.end() ? *found : "";
}

std::string Interface::telling_function() const {
  // The text of a constructor does not look like that of a function.
  return functions[0] == unqualified(functions[0]) ? functions[0] : unqualified(roles.malloc);
}

std::string unqualified(const std::string& function) {
  return function.substr(function.rfind(':') + 1);
}

}  // namespace buddylab
