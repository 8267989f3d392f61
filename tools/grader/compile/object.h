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

// Throws BuildError if the file is not a sound ELF object.
Object read_object(const std::string& source, const std::string& path);

// Something in the source, and where: "file:line", or only the file if there is no debug
// information.
struct Site {
  std::string name;
  std::string place;
};

// Where each of `symbols`, variables or functions of this object, is defined.
std::vector<Site> locate_definitions(const Object& object, const std::vector<std::string>& symbols);
// Where the object refers to each of `symbols`.
std::vector<Site> locate_uses(const Object& object, const std::set<std::string>& symbols);
// Its variable-length arrays and its calls of alloca.
std::vector<Site> locate_dynamic_stack(const Object& object);

}  // namespace buddylab
