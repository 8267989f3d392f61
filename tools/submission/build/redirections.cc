#include "tools/submission/build/redirections.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <optional>

#include "tools/driver/wire.h"
#include "tools/submission/inspect/elf_tables.h"

namespace buddylab {
namespace {

// The symbol of a C function does not say.
std::optional<std::size_t> parameter_count(const std::string& symbol) {
  const std::string signature = demangled(symbol);
  if (signature.find('(') == std::string::npos) return std::nullopt;
  return signature.find("()") != std::string::npos ? 0 : 1 + std::ranges::count(signature, ',');
}

std::string alike_function(const std::string& symbol, const std::vector<Object>& objects) {
  for (const Object& object : objects) {
    for (const std::string& other : object.defined) {
      if (readable_symbol(other) == readable_symbol(symbol) &&
          (!parameter_count(other) || !parameter_count(symbol) ||
           parameter_count(other) == parameter_count(symbol)))
        return other;
    }
  }
  return "";
}

}  // namespace

std::vector<std::string> library_redirections(const std::vector<Object>& objects,
                                              const Interface& interface) {
  std::vector<std::string> options;
  if (!interface.adapter) return options;
  for (const std::string name : {"malloc", "calloc", "realloc", "free"}) {
    if (any_defines(objects, name)) options.push_back("--localize-symbol=" + name);
  }
  for (const std::string name : {"open", "open64", "close", "mmap", "mmap64"}) {
    const auto uses_it = [&](const Object& object) { return object.undefined.contains(name); };
    if (interface.adapter->heap == wire::HeapSource::kOwn &&
        std::ranges::any_of(objects, uses_it) && !any_defines(objects, name))
      options.push_back(fmt::format("--redefine-sym={0}=buddylab_{0}", name));
  }
  return options;
}

std::vector<std::string> call_redirections(const std::set<std::string>& wanted,
                                           const std::vector<Object>& objects,
                                           const Interface& interface) {
  std::vector<std::string> options;
  for (const std::string& symbol : wanted) {
    const auto is_it = [&](const std::string& function) {
      return !interface.symbol_of(function, {symbol}).empty();
    };
    const bool is_optional = std::ranges::any_of(interface.optional_functions, is_it);
    if (any_defines(objects, symbol) ||
        (!is_optional && std::ranges::none_of(interface.functions, is_it)))
      continue;
    const std::string alike = interface.is_cxx() ? alike_function(symbol, objects) : "";
    if (!alike.empty() || is_optional)
      options.push_back(fmt::format("-Wl,--defsym={}={}", symbol,
                                    alike.empty() ? "buddylab_missing_function" : alike));
  }
  return options;
}

}  // namespace buddylab
