#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "tools/submission/interface.h"

namespace buddylab {

// What one compiled source file holds.
struct Object {
  std::string source;
  std::string path;
  std::string warnings;
  std::set<std::string> defined;
  std::set<std::string> weak;  // Those of `defined` that other files may define too.
  std::set<std::string> undefined;
  // The names of its writable variables. Data that has no symbol is listed by its section's name.
  std::vector<std::string> variables;
  std::uint64_t writable_bytes = 0;
  // It has an indirect function, whose resolver would run while the program is being loaded and so
  // before the driver has confined it.
  bool has_ifunc = false;
  bool talks_to_valgrind = false;
};

// Whether any of `objects` defines `symbol`.
bool any_defines(const std::vector<Object>& objects, const std::string& symbol);

// Whether any of them defines one of the interface's functions, in the interface's language.
bool any_defines(const std::vector<Object>& objects, const std::string& function,
                 const Interface& interface);

// Throws BuildError if the file is not a sound ELF object.
Object read_object(const std::string& source, const std::string& path);

}  // namespace buddylab
