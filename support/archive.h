#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "support/descriptor.h"
#include "support/files.h"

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

// The callbacks through which read_archive() hands over an archive's contents.
struct ArchiveVisitor {
  // `wants` chooses the files to unpack, and `take` receives them. Paths are relative and stay
  // inside the archive. Hidden files and metadata (see is_hidden_or_metadata) are skipped.
  std::function<bool(const std::string& path)> wants;
  std::function<void(const std::string& path, std::string bytes)> take;
  // Called with a note about each link, and each path that leads outside. Neither is followed.
  std::function<void(const std::string& note)> ignored;
  // A larger file is cut to this size plus one byte, so that `take` can tell that it was too large.
  std::size_t largest_file;
  // Optional. Called for each folder entry, even if the folder is empty.
  std::function<void(const std::string& path)> folder;
  // Optional. Called for a file that cannot be unpacked, after which reading continues. Without it,
  // such a file throws InputError.
  std::function<void(const std::string& path, const std::string& cause)> damaged;
};

// Reads a zip, tar or 7z archive, compressed or not. Throws InputError if it is damaged.
void read_archive(const Descriptor& file, const std::string& name, SizeBudget& budget,
                  const ArchiveVisitor& visitor);

enum class ArchiveFormat { kZip, kTar, kTarGz };

// Makes an archive. The same files always give the same bytes. Scripts and programs are marked
// as executable.
std::string make_archive(const Files& files, ArchiveFormat format);

}  // namespace buddylab
