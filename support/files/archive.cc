#include "support/files/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <minizip/unzip.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <filesystem>
#include <memory>
#include <utility>

#include "support/error.h"
#include "support/files/descriptor.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"

// libarchive has a table of all of its writers. With this in place of the one for XAR, the static
// library needs no libxml2; see tools/build/BUILD.
extern "C" int archive_write_set_format_xar(archive* /*writer*/) { return ARCHIVE_FATAL; }

namespace buddylab {
namespace {

constexpr std::ptrdiff_t kDeepestFolder = 32;
// Even to pass over a file of a compressed tar, it has to be unpacked. This bounds the time.
constexpr std::size_t kMostEntries = 4'000'000;
constexpr std::size_t kMostBytesPassedOver = std::size_t{32} << 30;

// Sets the thread's locale to UTF-8 while it lives. libarchive converts file names to that locale,
// and would lose non-ASCII characters in the default one.
class Utf8Names {
 public:
  Utf8Names() {
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    previous_ = uselocale(utf8);
  }
  ~Utf8Names() { uselocale(previous_); }
  Utf8Names(const Utf8Names&) = delete;
  Utf8Names& operator=(const Utf8Names&) = delete;

 private:
  locale_t previous_;
};

enum class EntryKind { kFile, kFolder, kOther };

void visit(std::string_view stored_name, EntryKind kind,
           std::function<std::size_t(std::span<char>)> read_some, const ArchiveVisitor& visitor) {
  std::string path = decode_text(stored_name);
  std::ranges::replace(path, '\\', '/');
  path = std::filesystem::path(path).lexically_normal();
  if (is_hidden_or_metadata(path)) return;
  if (path.starts_with('/') || (path + "/").starts_with("../")) {
    visitor.ignored(fmt::format("{} was ignored, because it leads outside the archive.", path));
  } else if (kind == EntryKind::kFolder || path.ends_with('/')) {
    if (visitor.folder) visitor.folder(path);
  } else if (kind == EntryKind::kOther) {
    visitor.ignored(fmt::format("{} was ignored, because it is a link or a device.", path));
  } else {
    visitor.file({path, std::move(read_some)});
  }
}

std::string damage_message(const std::string& name, std::string_view cause) {
  return fmt::format("{}: the archive is damaged or cannot be read: {}", name, cause);
}

// libarchive gives up on a whole zip at one damaged header, and drops a name that is badly encoded.
// minizip does neither, but knows only the usual compression. This returns false, having visited
// nothing, if the file is not a zip that it can read.
bool read_with_minizip(const std::string& path, const std::string& name,
                       const ArchiveVisitor& visitor) {
  const std::unique_ptr<void, decltype(&unzClose)> owner(unzOpen64(path.c_str()), unzClose);
  void* const zip = owner.get();
  if (zip == nullptr) return false;
  unz_file_info64 entry;
  std::array<char, 4096> stored_name{};
  const auto read_header = [&] {
    return unzGetCurrentFileInfo64(zip, &entry, stored_name.data(), stored_name.size() - 1, nullptr,
                                   0, nullptr, 0) == UNZ_OK;
  };
  int status = unzGoToFirstFile(zip);
  while (status == UNZ_OK && read_header() &&
         (entry.compression_method == 0 || entry.compression_method == Z_DEFLATED))
    status = unzGoToNextFile(zip);
  if (status != UNZ_END_OF_LIST_OF_FILE) return false;

  for (status = unzGoToFirstFile(zip); status == UNZ_OK && read_header();
       status = unzGoToNextFile(zip)) {
    const auto damage = [&] {
      const bool is_encrypted = (entry.flag & 1) != 0;
      return DamagedFile(
          damage_message(name, decode_text(stored_name.data()) +
                                   (is_encrypted ? " needs a password" : " cannot be unpacked")));
    };
    bool is_open = false;
    const auto read_some = [&](std::span<char> buffer) -> std::size_t {
      if (!std::exchange(is_open, true) && unzOpenCurrentFile(zip) != UNZ_OK) throw damage();
      const int count = unzReadCurrentFile(zip, buffer.data(), buffer.size());
      // Closing compares the checksum, but only if the file was as long as its header says.
      if (count < 0 || (count == 0 && (unzeof(zip) != 1 || unzCloseCurrentFile(zip) != UNZ_OK)))
        throw damage();
      return count;
    };
    constexpr unsigned kMadeOnUnix = 3;
    const bool is_link = entry.version >> 8 == kMadeOnUnix && S_ISLNK(entry.external_fa >> 16);
    visit(stored_name.data(), is_link ? EntryKind::kOther : EntryKind::kFile, read_some, visitor);
  }
  return true;
}

void read_with_libarchive(const Descriptor& file, const std::string& name,
                          const ArchiveVisitor& visitor) {
  const Utf8Names utf8;
  const std::unique_ptr<archive, decltype(&archive_read_free)> owner(archive_read_new(),
                                                                     archive_read_free);
  archive* const reader = owner.get();
  const auto damage = [&] {
    const char* const cause = archive_error_string(reader);
    return damage_message(name, cause != nullptr ? cause : "it ends too early");
  };
  for (const auto support : {archive_read_support_format_zip_seekable,
                             archive_read_support_format_tar, archive_read_support_format_7zip,
                             archive_read_support_format_rar, archive_read_support_format_rar5,
                             archive_read_support_filter_gzip, archive_read_support_filter_bzip2,
                             archive_read_support_filter_xz, archive_read_support_filter_zstd}) {
    support(reader);
  }
  if (archive_read_open_fd(reader, file.get(), 1 << 16) != ARCHIVE_OK) throw InputError(damage());
  const auto read_some = [&](std::span<char> buffer) -> std::size_t {
    const la_ssize_t count = archive_read_data(reader, buffer.data(), buffer.size());
    if (count < 0) throw DamagedFile(damage());
    return count;
  };

  SizeBudget budget(kMostEntries, kMostBytesPassedOver);
  archive_entry* entry = nullptr;
  for (int status = 0; (status = archive_read_next_header(reader, &entry)) != ARCHIVE_EOF;) {
    if (status < ARCHIVE_WARN) throw InputError(damage());
    budget.add_file(name, "");
    budget.add_bytes(name, static_cast<std::size_t>(archive_entry_size(entry)));
    if (archive_entry_pathname(entry) == nullptr) {
      visitor.ignored("A file was ignored, because its name cannot be read.");
      continue;
    }
    const bool is_file =
        archive_entry_filetype(entry) == AE_IFREG && archive_entry_hardlink(entry) == nullptr;
    const bool is_folder = archive_entry_filetype(entry) == AE_IFDIR;
    visit(archive_entry_pathname(entry),
          is_file     ? EntryKind::kFile
          : is_folder ? EntryKind::kFolder
                      : EntryKind::kOther,
          read_some, visitor);
  }
}

// Passes the first `limit` + 1 bytes of a file to `take`, in pieces, and returns their number.
std::size_t unpack(const PackedFile& file, std::size_t limit,
                   const std::function<void(std::string_view)>& take) {
  std::array<char, 1 << 16> buffer;
  std::size_t total = 0;
  while (total <= limit) {
    const std::size_t count =
        file.read_some(std::span(buffer).first(std::min(buffer.size(), limit + 1 - total)));
    if (count == 0) break;
    take({buffer.data(), count});
    total += count;
  }
  return total;
}

}  // namespace

void SizeBudget::add_file(const std::string& owner, std::string_view path) {
  if (++files_ > most_files_) {
    throw InputError(
        fmt::format("{}: it holds more than the limit of {} files", owner, most_files_));
  }
  if (std::ranges::count(path, '/') > kDeepestFolder) {
    throw InputError(
        fmt::format("{}: its folders nest deeper than the limit of {}", owner, kDeepestFolder));
  }
}

void SizeBudget::add_bytes(const std::string& owner, std::size_t bytes) {
  if (bytes > most_bytes_ - bytes_) {
    throw InputError(fmt::format("{}: unpacked, it is larger than the limit of {} MiB", owner,
                                 most_bytes_ >> 20));
  }
  bytes_ += bytes;
}

bool is_archive(std::string_view path, std::string_view bytes) {
  for (const char* extension : {".zip", ".tar", ".gz", ".tgz", ".bz2", ".tbz2", ".xz", ".txz",
                                ".zst", ".tzst", ".7z", ".rar"}) {
    if (extension_of(path) == extension) return true;
  }
  for (const char* start : {"PK\3\4", "\x1F\x8B", "\3757zXZ", "\x28\xB5\x2F\xFD", "7z\xBC\xAF",
                            "Rar!\x1A", "BZh91AY"}) {
    if (bytes.starts_with(start)) return true;
  }
  return bytes.size() > 512 && bytes.substr(257).starts_with("ustar");
}

std::string PackedFile::read(std::size_t limit) const {
  std::string bytes;
  unpack(*this, limit, [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

std::size_t PackedFile::write_to(const std::string& destination, std::size_t limit) const {
  write_file(destination, "");
  const Descriptor file(open(destination.c_str(), O_WRONLY | O_CLOEXEC));
  return unpack(*this, limit, [&](std::string_view piece) {
    if (!file.write_all(piece)) throw_file_error(destination, "write it", errno);
  });
}

void read_archive(const std::string& path, const std::string& name, const ArchiveVisitor& visitor) {
  const std::string start = read_start(path, name);
  if (start.starts_with("PK\5\6")) return;  // An empty zip.
  // minizip goes by the end of a file, and so would take a tar that ends in a zip for that zip.
  const bool may_be_zip = start.starts_with("PK") || !is_archive("", start);
  if (!may_be_zip || !read_with_minizip(path, name, visitor))
    read_with_libarchive(Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC)), name, visitor);
}

std::string make_archive(const Files& files, ArchiveFormat format) {
  const Utf8Names utf8;
  const Descriptor file = Descriptor::in_memory();
  const std::unique_ptr<archive, decltype(&archive_write_free)> owner(archive_write_new(),
                                                                      archive_write_free);
  archive* const writer = owner.get();
  const auto check = [](bool fine) {
    if (!fine) throw std::runtime_error("cannot write an archive");
  };
  (format == ArchiveFormat::kZip ? archive_write_set_format_zip
                                 : archive_write_set_format_gnutar)(writer);
  if (format == ArchiveFormat::kTarGz) {
    archive_write_add_filter_gzip(writer);
    archive_write_set_filter_option(writer, "gzip", "timestamp", nullptr);
  }
  check(archive_write_open_fd(writer, file.get()) == ARCHIVE_OK);
  for (const auto& [path, bytes] : files) {
    const std::unique_ptr<archive_entry, decltype(&archive_entry_free)> entry(archive_entry_new(),
                                                                              archive_entry_free);
    archive_entry_set_pathname(entry.get(), path.c_str());
    archive_entry_set_size(entry.get(), static_cast<la_int64_t>(bytes.size()));
    archive_entry_set_mode(entry.get(), AE_IFREG | (is_executable(bytes) ? 0755 : 0644));
    // A fixed date keeps the archive reproducible. It is in 2000, as zip has none before 1980.
    archive_entry_set_mtime(entry.get(), 946'684'800, 0);
    check(archive_write_header(writer, entry.get()) >= ARCHIVE_WARN &&
          archive_write_data(writer, bytes.data(), bytes.size()) ==
              static_cast<la_ssize_t>(bytes.size()));
  }
  check(archive_write_close(writer) == ARCHIVE_OK);
  return file.contents();
}

}  // namespace buddylab
