#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "tools/submission/interface.h"

namespace buddylab {

bool is_source(std::string_view path);
bool is_cxx(std::string_view path);
bool is_header(std::string_view path);

// Whether a source defines the interface's first function, and yet nothing in it does any work.
// Other courses often start students from an allocator that works but never frees, so for an
// adapted assignment an empty free is enough.
bool is_untouched_starter(std::string_view text, const Interface& interface);

// The file that holds the allocator. Throws BuildError if there is none, or more than one.
std::string find_entry(const Files& files, const Interface& interface);

// The sources that look like an allocator too, and are not copies of `entry`.
std::vector<std::string> other_allocators(const Files& files, const std::string& entry,
                                          const Interface& interface);

// How many folders apart two files are.
std::size_t folder_distance(std::string_view from, std::string_view to);

// The folders that hold headers, nearest to `entry` first. Of two that are equally near, one with a
// name such as "include" comes first.
std::vector<std::string> header_folders(const Files& files, const std::string& entry);

// Returns the sources and headers, with two common problems repaired. An #include whose letter case
// differs from the file's name is made to work. A copy of a course header that is empty, or that
// defines the student's own virtual_sbrk, gets the course's declarations instead.
Files repair_sources(const Files& files, const Interface& interface);

}  // namespace buddylab
