#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// A quick reading of C text, to choose which files to compile. Nothing is judged by it.
struct Outline {
  std::vector<std::string> includes;  // Those in quotes.
  std::set<std::string> functions;    // Those that it defines.
  bool has_code = false;              // Anything but comments and directives.
};
Outline outline(std::string_view text);

}  // namespace buddylab
