#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// What a rough scan of C source finds, without preprocessing. It is used to choose and repair the
// files to compile, never to decide a check.
struct Outline {
  std::vector<std::string> includes;  // The files named in #include "..." lines.
  std::set<std::string> functions;    // The functions that the text defines.
  // Those of them that assign or call anything, other than to print. A starter's do not.
  std::set<std::string> working_functions;
  bool has_code = false;  // Whether it has anything but comments and directives.
};
Outline outline(std::string_view text);

}  // namespace buddylab
