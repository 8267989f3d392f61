#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

namespace buddylab {

// What one compiled source file holds.
struct Object {
  std::string source;
  std::string path;
  std::string warnings;
  std::set<std::string> defined;
  std::set<std::string> weak;  // Those of `defined` that other files may define too.
  std::set<std::string> undefined;
  std::vector<std::string> variables;  // Writable. Data with no symbol goes by its section's name.
  std::uint64_t writable_bytes = 0;
  bool has_ifunc = false;  // Code that would run while the program is being loaded.
  bool talks_to_valgrind = false;
};

// Whether any of `objects` defines `symbol`.
bool any_defines(const std::vector<Object>& objects, const std::string& symbol);

// Throws BuildError if the file is not a sound ELF object.
Object read_object(const std::string& source, const std::string& path);

}  // namespace buddylab
