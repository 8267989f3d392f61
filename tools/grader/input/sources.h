#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "golden/error.h"
#include "golden/files.h"

namespace buddylab {

// What an assignment asks students to write.
struct Interface {
  std::string entry;                            // The main file, less its extension.
  std::vector<std::string> functions;           // What it must define.
  std::vector<std::string> optional_functions;  // What the driver calls if it is there.
  Files headers;                                // For a submission that lacks its own.
  std::string driver;                           // The bytes of the object file to link it with.

  bool is_entry(std::string_view path) const;
};

bool is_source(std::string_view path);
bool is_cxx(std::string_view path);
bool is_header(std::string_view path);

// A quick reading of C text, to choose which files to compile. Nothing is judged by it.
struct Outline {
  std::vector<std::string> includes;  // Those in quotes.
  std::set<std::string> functions;    // Those that it defines.
  bool has_code = false;              // Anything but comments and directives.
};
Outline outline(std::string_view text);

// The file that holds the allocator. Throws BuildError if there is none, or more than one.
std::string find_entry(const Files& files, const Interface& interface);

// How many folders apart two files are.
std::size_t folder_distance(std::string_view from, std::string_view to);

// The files as the compiler needs them on a system where letter case matters, and with the
// course's headers in place of empty ones or of a student's own simulator.
Files mend_sources(const Files& files, const Interface& interface);

}  // namespace buddylab
