#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/files.h"

namespace buddylab {

// What an assignment asks students to write.
struct Interface {
  std::string entry;                            // The main file, less its extension.
  std::vector<std::string> functions;           // What it must define.
  std::vector<std::string> optional_functions;  // What the driver calls if it is there.
  Files headers;       // The course's headers, for a submission that lacks them.
  std::string driver;  // The bytes of the object file to link it with.

  // Whether this is a source file with the name of the main file.
  bool is_entry(std::string_view path) const;
};

}  // namespace buddylab
