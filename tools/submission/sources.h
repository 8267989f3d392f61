#pragma once

#include <string>
#include <string_view>

#include "support/files.h"
#include "tools/submission/interface.h"

namespace buddylab {

bool is_source(std::string_view path);
bool is_cxx(std::string_view path);
bool is_header(std::string_view path);

// The file that holds the allocator. Throws BuildError if there is none, or more than one.
std::string find_entry(const Files& files, const Interface& interface);

// How many folders apart two files are.
std::size_t folder_distance(std::string_view from, std::string_view to);

// Returns the sources and headers, with two common problems repaired. An #include whose letter case
// differs from the file's name is made to work. A copy of a course header that is empty, or that
// defines the student's own virtual_sbrk, gets the course's declarations instead.
Files repair_sources(const Files& files, const Interface& interface);

}  // namespace buddylab
