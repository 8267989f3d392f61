#include "golden/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "golden/error.h"
#include "golden/text.h"

namespace buddylab {
namespace {

bool write_all(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(file, bytes.data(), bytes.size());
    if (count < 0) return false;
    bytes.remove_prefix(count);
  }
  return true;
}

}  // namespace

void throw_file_error(const std::string& path, std::string_view action, int cause) {
  const std::string message =
      fmt::format("{}: cannot {}: {}", path, action, std::generic_category().message(cause));
  for (const int about_the_name : {ENOENT, ENOTDIR, EISDIR, EEXIST, ENAMETOOLONG, ELOOP}) {
    if (cause == about_the_name) throw InputError(message);
  }
  throw AccessError(message);
}

std::string read_file(const std::string& path, std::size_t limit) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (file.get() < 0 || fstat(file.get(), &status) != 0) throw_file_error(path, "read it", errno);
  std::string bytes;
  char buffer[1 << 16];
  while (std::max<std::size_t>(status.st_size, bytes.size()) <= limit) {
    const ssize_t count = read(file.get(), buffer, sizeof buffer);
    if (count < 0) throw_file_error(path, "read it", errno);
    if (count == 0) return bytes;
    bytes.append(buffer, count);
  }
  throw InputError(fmt::format("{}: it is larger than the limit of {} MiB", path, limit >> 20));
}

void write_file(const std::string& path, std::string_view bytes, bool executable) {
  std::error_code ignored;  // If it matters, open() fails too.
  std::filesystem::create_directories(folder_of(path), ignored);
  // Renaming would replace a device such as /dev/null.
  const bool in_place = std::filesystem::is_other(path, ignored);
  const std::string draft = in_place ? path
                                     : std::filesystem::path(path)
                                           .replace_filename(fmt::format(".draft-{}", gettid()))
                                           .string();
  if (!in_place) unlink(draft.c_str());
  const int flags = O_WRONLY | O_CLOEXEC | (in_place ? 0 : O_CREAT | O_EXCL);
  const Descriptor file(open(draft.c_str(), flags, executable ? 0777 : 0666));
  if (file.get() >= 0 && write_all(file.get(), bytes) &&
      (in_place || rename(draft.c_str(), path.c_str()) == 0)) {
    return;
  }
  const int cause = errno;
  if (!in_place) unlink(draft.c_str());
  throw_file_error(path, "write it", cause);
}

bool is_executable(std::string_view bytes) {
  return bytes.starts_with("#!") || bytes.starts_with("\177ELF");
}

void write_files(const std::string& folder, const Files& files) {
  for (const auto& [path, bytes] : files) {
    write_file(fmt::format("{}/{}", folder, path), bytes, is_executable(bytes));
  }
}

void write_new_folder(const std::string& folder, const Files& files) {
  std::error_code error;
  if (folder.empty() ||
      (std::filesystem::exists(folder, error) && !std::filesystem::is_empty(folder, error))) {
    throw InputError('"' + folder + "\" is not a new or empty folder");
  }
  write_files(folder, files);
}

Files files_under(const Files& files, const std::string& folder) {
  Files inside;
  for (const auto& [path, bytes] : files) {
    if (path.starts_with(folder + "/")) inside[path.substr(folder.size() + 1)] = bytes;
  }
  return inside;
}

std::string folder_of(std::string_view path) { return std::filesystem::path(path).parent_path(); }
std::string name_of(std::string_view path) { return std::filesystem::path(path).filename(); }
std::string stem_of(std::string_view path) { return std::filesystem::path(path).stem(); }
std::string extension_of(std::string_view path) {
  return lower(std::filesystem::path(path).extension().string());
}

bool is_litter(std::string_view path) {
  for (const std::filesystem::path& part : std::filesystem::path(path)) {
    const std::string name = lower(part.string());
    if (name == "__macosx" || (name.starts_with('.') && name != "." && name != "..")) return true;
  }
  return false;
}

TempFolder::TempFolder()
    : path_(std::filesystem::canonical(std::filesystem::temp_directory_path()) /
            "buddylab-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) {
    throw std::system_error(errno, std::generic_category(), "cannot make " + path_);
  }
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

Descriptor Descriptor::in_memory(std::string_view bytes) {
  Descriptor file(memfd_create("buddylab", MFD_CLOEXEC));
  if (file.get() < 0 || !write_all(file.get(), bytes) || lseek(file.get(), 0, SEEK_SET) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot make a file in memory");
  }
  return file;
}

std::string Descriptor::contents() const {
  std::string bytes;
  char buffer[1 << 16];
  for (ssize_t count = 0;
       (count = pread(number_, buffer, sizeof buffer, static_cast<off_t>(bytes.size()))) > 0;) {
    bytes.append(buffer, count);
  }
  return bytes;
}

void Descriptor::close() {
  if (number_ >= 0) ::close(number_);
  number_ = -1;
}

}  // namespace buddylab
