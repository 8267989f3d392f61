#include "support/files/files.h"

#include <fcntl.h>
#include <fmt/core.h>

#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include "support/error.h"
#include "support/files/descriptor.h"
#include "support/files/paths.h"

namespace buddylab {
void throw_file_error(const std::string& path, std::string_view action, int cause) {
  const std::string message =
      fmt::format("{}: cannot {}: {}", path, action, std::generic_category().message(cause));
  for (const int about_the_name : {EISDIR, EEXIST, ENAMETOOLONG, ELOOP}) {
    if (cause == about_the_name) throw InputError(message);
  }
  throw AccessError(message);
}

std::string read_file(const std::string& path, std::size_t limit, const std::string& shown_as) {
  const std::string& name = shown_as.empty() ? path : shown_as;
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (file.get() < 0 || fstat(file.get(), &status) != 0) throw_file_error(name, "read it", errno);
  std::string bytes;
  char buffer[1 << 16];
  while (std::max<std::size_t>(status.st_size, bytes.size()) <= limit) {
    const ssize_t count = read(file.get(), buffer, sizeof buffer);
    if (count < 0) throw_file_error(name, "read it", errno);
    if (count == 0) return bytes;
    bytes.append(buffer, count);
  }
  throw InputError(fmt::format("{}: it is larger than the limit of {} MiB", name, limit >> 20));
}

std::string read_start(const std::string& path, const std::string& shown_as) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  char buffer[1024];
  const ssize_t count = file.get() < 0 ? -1 : read(file.get(), buffer, sizeof buffer);
  if (count < 0) throw_file_error(shown_as, "read it", errno);
  return {buffer, static_cast<std::size_t>(count)};
}

void write_file(const std::string& path, std::string_view bytes, bool executable) {
  std::error_code ignored;  // If it matters, open() fails too.
  std::filesystem::create_directories(folder_of(path), ignored);
  // Renaming would replace a device such as /dev/null.
  const bool in_place = std::filesystem::is_other(path, ignored);
  // Several machines may write to one folder, so the number of a thread is not unique enough.
  std::uint64_t unique = 0;
  if (getentropy(&unique, sizeof unique) != 0) unique = gettid();
  const std::string draft = in_place ? path
                                     : std::filesystem::path(path)
                                           .replace_filename(fmt::format(".draft-{:x}", unique))
                                           .string();
  const int flags = O_WRONLY | O_CLOEXEC | (in_place ? 0 : O_CREAT | O_EXCL);
  const Descriptor file(open(draft.c_str(), flags, executable ? 0777 : 0666));
  if (file.get() >= 0 && file.write_all(bytes) &&
      (in_place || rename(draft.c_str(), path.c_str()) == 0)) {
    return;
  }
  const int cause = errno;
  if (!in_place) unlink(draft.c_str());
  throw_file_error(path, "write it", cause);
}

void require_room(const std::string& folder, std::uint64_t bytes) {
  // Only writing shows a quota, which the free space of the disk does not.
  const std::string path = fmt::format("{}/.room-{}", folder, gettid());
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
  rlimit largest{};
  getrlimit(RLIMIT_FSIZE, &largest);
  const auto size = static_cast<off_t>(std::min<rlim_t>(bytes, largest.rlim_cur));
  const int cause = file.get() < 0 ? errno : posix_fallocate(file.get(), 0, size);
  unlink(path.c_str());
  if (cause == ENOSPC || cause == EDQUOT)
    throw std::system_error(
        cause, std::generic_category(),
        fmt::format("the disk of temporary files (TMPDIR) has less than {} MiB free", bytes >> 20));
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

std::string pack_files(const Files& files) {
  std::string packed;
  for (const auto& [path, bytes] : files)
    packed += fmt::format("{}:{}{}:{}", path.size(), path, bytes.size(), bytes);
  return packed;
}

Files unpack_files(std::string_view packed) {
  const auto take = [&] {
    const std::size_t colon = packed.find(':');
    std::string text(packed.substr(colon + 1, std::stoull(std::string(packed.substr(0, colon)))));
    packed.remove_prefix(colon + 1 + text.size());
    return text;
  };
  Files files;
  while (!packed.empty()) {
    const std::string path = take();
    files[path] = take();
  }
  return files;
}

Files files_under(const Files& files, const std::string& folder) {
  Files inside;
  for (const auto& [path, bytes] : files) {
    if (path.starts_with(folder + "/")) inside[path.substr(folder.size() + 1)] = bytes;
  }
  return inside;
}

}  // namespace buddylab
