#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "support/error.h"
#include "support/files/files.h"

namespace buddylab {

// Limits the number of files and bytes in one upload, including those in nested archives. Going
// over a limit throws InputError.
class SizeBudget {
 public:
  SizeBudget(std::size_t files, std::size_t bytes) : most_files_(files), most_bytes_(bytes) {}

  // `owner` is the archive or folder, for the message.
  void add_file(const std::string& owner, std::string_view path);
  void add_bytes(const std::string& owner, std::size_t bytes);

 private:
  std::size_t most_files_;
  std::size_t most_bytes_;
  std::size_t files_ = 0;
  std::size_t bytes_ = 0;
};

// Whether a file is an archive, going by its extension or else by its first bytes.
bool is_archive(std::string_view path, std::string_view bytes = {});

// One file of an archive cannot be unpacked. The others may still be read.
class DamagedFile : public InputError {
 public:
  using InputError::InputError;
};

// A file in an archive. It is unpacked only if one of these functions is called. They stop after
// `limit` + 1 bytes, so that the caller can tell that the file is too large, and throw DamagedFile.
struct PackedFile {
  std::string path;  // It is relative, and stays inside the archive.
  // Fills the start of the buffer, and returns how many bytes that was: 0 at the end of the file.
  std::function<std::size_t(std::span<char>)> read_some;

  std::string read(std::size_t limit) const;
  // Unpacks it to a file on disk, a piece at a time. Returns how many bytes that was.
  std::size_t write_to(const std::string& destination, std::size_t limit) const;
};

// The callbacks through which read_archive() hands over an archive's contents. Hidden files and
// metadata (see is_hidden_or_metadata) are skipped.
struct ArchiveVisitor {
  std::function<void(const PackedFile&)> file;
  // Called with a note about each link, and each path that leads outside. Neither is followed.
  std::function<void(const std::string& note)> ignored;
  // Optional. Called for each folder entry, even if the folder is empty.
  std::function<void(const std::string& path)> folder;
};

// Reads a zip, tar, 7z or RAR archive, compressed or not. Messages call it `name`. Throws
// InputError if it is damaged as a whole.
void read_archive(const std::string& path, const std::string& name, const ArchiveVisitor& visitor);

enum class ArchiveFormat { kZip, kTar, kTarGz };

// Makes an archive. The same files always give the same bytes. Scripts and programs are marked
// as executable.
std::string make_archive(const Files& files, ArchiveFormat format);

}  // namespace buddylab
