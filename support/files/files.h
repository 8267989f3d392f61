#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace buddylab {

// A tree of files in memory: their bytes, by relative path.
using Files = std::map<std::string, std::string>;

// Throws the error for a failed file operation, whose errno is `cause`. That is a plain InputError
// if the name itself cannot be used, and otherwise an AccessError.
[[noreturn]] void throw_file_error(const std::string& path, std::string_view action, int cause);

// Throws InputError if the file cannot be read, or is longer than `limit`. The message calls it
// `shown_as`, if that is given.
std::string read_file(const std::string& path, std::size_t limit = std::size_t{128} << 20,
                      const std::string& shown_as = "");

// The first kilobyte of a file, which is enough to tell its type. Throws as read_file() does.
std::string read_start(const std::string& path, const std::string& shown_as);

// Writes a file, and makes any missing parent folders. The write is atomic: a reader sees the old
// file or the new one, never a part. A link at `path` is replaced rather than followed, unless it
// leads to a device or a pipe, which is written in place. Throws InputError on failure.
void write_file(const std::string& path, std::string_view bytes, bool executable = false);

// Whether these are the bytes of a script or a program.
bool is_executable(std::string_view bytes);

// Writes a tree of files under `folder`. Scripts and programs are made executable.
void write_files(const std::string& folder, const Files& files);

// Throws std::system_error unless this many bytes more can be written in a temporary folder.
void require_room(const std::string& folder, std::uint64_t bytes);

// Like write_files(), but throws InputError if `folder` is not empty, so that nobody's work
// is overwritten.
void write_new_folder(const std::string& folder, const Files& files);

// Files as one string, to pass to another process of this program, and back again.
std::string pack_files(const Files& files);
Files unpack_files(std::string_view packed);

// The files in one folder of a tree and below it, by their paths from there.
Files files_under(const Files& files, const std::string& folder);

}  // namespace buddylab
