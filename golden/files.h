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

// Throws InputError if the file cannot be read, or is longer than `limit`.
std::string read_file(const std::string& path, std::size_t limit = std::size_t{128} << 20);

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

// The parts of "a/b/c.txt": "a/b", "c.txt", "c" and ".txt". The extension is in lower case.
std::string folder_of(std::string_view path);
std::string name_of(std::string_view path);
std::string stem_of(std::string_view path);
std::string extension_of(std::string_view path);

// Whether a relative path is in something that archivers, editors or version control leave behind.
bool is_litter(std::string_view path);

// A new private folder, removed with all that it holds at the end of the scope.
class TempFolder {
 public:
  TempFolder();
  ~TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  const std::string& path() const { return path_; }
  std::string operator/(std::string_view name) const { return path_ + "/" + std::string(name); }

 private:
  std::string path_;
};

// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.number_) { other.number_ = -1; }
  ~Descriptor() { close(); }

  // A file with no name that holds `bytes`, ready to be read from its start.
  static Descriptor in_memory(std::string_view bytes = {});

  int get() const { return number_; }
  // All that the file holds, wherever its position is.
  std::string contents() const;
  void close();

 private:
  int number_;
};

}  // namespace buddylab
