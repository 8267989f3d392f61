#include "support/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <filesystem>
#include <memory>
#include <optional>

#include "support/descriptor.h"
#include "support/encoding.h"
#include "support/error.h"
#include "support/files.h"
#include "support/paths.h"

namespace buddylab {
namespace {

constexpr std::ptrdiff_t kDeepestFolder = 32;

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

std::string clean_path(const char* name) {
  std::string path = decode_text(name);
  std::ranges::replace(path, '\\', '/');
  return std::filesystem::path(path).lexically_normal();
}

std::string cause_of_failure(archive* reader) {
  const char* const cause = archive_error_string(reader);
  return cause != nullptr ? cause : "it ends too early";
}

// Reads the current entry, but no more than `limit` + 1 bytes. Returns nullopt if it is damaged.
std::optional<std::string> read_entry(archive* reader, std::size_t limit) {
  std::string bytes;
  char buffer[1 << 16];
  for (la_ssize_t count = 1; count > 0 && bytes.size() <= limit; bytes.append(buffer, count)) {
    count = archive_read_data(reader, buffer, std::min(sizeof buffer, limit + 1 - bytes.size()));
    if (count < 0) return std::nullopt;
  }
  return bytes;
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
  for (const char* extension :
       {".zip", ".tar", ".gz", ".tgz", ".bz2", ".tbz2", ".xz", ".txz", ".7z"}) {
    if (extension_of(path) == extension) return true;
  }
  return bytes.starts_with("PK\3\4") || bytes.starts_with("\x1F\x8B") ||
         (bytes.size() > 512 && bytes.substr(257).starts_with("ustar"));
}

void read_archive(const Descriptor& file, const std::string& name, SizeBudget& budget,
                  const ArchiveVisitor& visitor) {
  const Utf8Names utf8;
  const std::unique_ptr<archive, decltype(&archive_read_free)> owner(archive_read_new(),
                                                                     archive_read_free);
  archive* const reader = owner.get();
  const auto check = [&](bool fine) {
    if (fine) return;
    throw InputError(fmt::format("{}: the archive is damaged or cannot be read: {}", name,
                                 cause_of_failure(reader)));
  };
  for (const auto support :
       {archive_read_support_format_zip_seekable, archive_read_support_format_tar,
        archive_read_support_format_7zip, archive_read_support_filter_gzip,
        archive_read_support_filter_bzip2, archive_read_support_filter_xz}) {
    support(reader);
  }
  char start[4] = {};
  if (pread(file.get(), start, 4, 0) == 4 && std::string_view(start, 4) == "PK\5\6")
    return;  // An empty zip.
  check(archive_read_open_fd(reader, file.get(), 1 << 16) == ARCHIVE_OK);

  archive_entry* entry = nullptr;
  for (int status = 0; (status = archive_read_next_header(reader, &entry)) != ARCHIVE_EOF;) {
    check(status >= ARCHIVE_WARN && archive_entry_pathname(entry) != nullptr);
    const std::string path = clean_path(archive_entry_pathname(entry));
    const auto declared = static_cast<std::size_t>(archive_entry_size(entry));
    budget.add_file(name, path);
    budget.add_bytes(name, declared);
    if (is_hidden_or_metadata(path)) continue;
    if (path.starts_with('/') || (path + "/").starts_with("../")) {
      visitor.ignored(fmt::format("{} was ignored, because it leads outside the archive.", path));
    } else if (archive_entry_filetype(entry) == AE_IFDIR || path.ends_with('/')) {
      if (visitor.folder) visitor.folder(path);
    } else if (archive_entry_filetype(entry) != AE_IFREG ||
               archive_entry_hardlink(entry) != nullptr) {
      visitor.ignored(fmt::format("{} was ignored, because it is a link or a device.", path));
    } else if (visitor.wants(path)) {
      std::optional<std::string> bytes = read_entry(reader, visitor.largest_file);
      check(bytes || visitor.damaged);
      // The entry's header may understate its size, so charge the budget for the excess.
      if (bytes && bytes->size() > declared) budget.add_bytes(name, bytes->size() - declared);
      bytes ? visitor.take(path, std::move(*bytes))
            : visitor.damaged(path, cause_of_failure(reader));
    }
  }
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
