#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>

namespace buddylab {

// A tree of files in memory: their bytes, by relative path.
using Files = std::map<std::string, std::string>;

// Throws an AccessError for this errno, or a plain InputError if the path itself is at fault.
[[noreturn]] void throw_file_error(const std::string& path, std::string_view action, int cause);

// Throws InputError if the file cannot be read, or is longer than `limit`. The message calls it
// `shown_as`, if that is given.
std::string read_file(const std::string& path, std::size_t limit = std::size_t{128} << 20,
                      const std::string& shown_as = "");

// Makes the folders on the way. A reader sees the old file or the new one, never a part; a link at
// `path` is replaced, not followed. Throws InputError if it cannot.
void write_file(const std::string& path, std::string_view bytes, bool executable = false);

// Whether these are the bytes of a script or a program.
bool is_executable(std::string_view bytes);

// Scripts and programs become executable.
void write_files(const std::string& folder, const Files& files);

// The same, but throws InputError if `folder` holds anything, which could be somebody's work.
void write_new_folder(const std::string& folder, const Files& files);

// The files in one folder of a tree and below it, by their paths from there.
Files files_under(const Files& files, const std::string& folder);

}  // namespace buddylab
