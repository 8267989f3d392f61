#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "support/descriptor.h"
#include "support/files.h"

namespace buddylab {

// What one upload may hold, with the archives inside it. Going over throws InputError.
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

// By its name, or by its first bytes.
bool is_archive(std::string_view path, std::string_view bytes = {});

struct ArchiveVisitor {
  // Paths are relative and stay inside the archive. Litter is passed over.
  std::function<bool(const std::string& path)> wants;
  std::function<void(const std::string& path, std::string bytes)> take;
  // Told of each link, and each path that leads outside. Neither is followed.
  std::function<void(const std::string& note)> ignored;
  std::size_t largest_file;  // One that is larger is cut to one byte more than this.
  // If set, is told of each folder, even an empty one.
  std::function<void(const std::string& path)> folder;
  // If set, a file that cannot be unpacked goes here, and the reading goes on.
  std::function<void(const std::string& path, const std::string& cause)> damaged;
};

// Reads a zip, tar or 7z archive, compressed or not. Throws InputError if it is damaged.
void read_archive(const Descriptor& file, const std::string& name, SizeBudget& budget,
                  const ArchiveVisitor& visitor);

enum class ArchiveFormat { kZip, kTar, kTarGz };

// The same files give the same bytes. Scripts and programs are marked executable.
std::string make_archive(const Files& files, ArchiveFormat format);

}  // namespace buddylab
