#include "tools/submission/find/submission.h"

#include <fmt/core.h>
#include <unistd.h>
#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string_view>
#include <utility>

#include "support/error.h"
#include "support/files/archive.h"
#include "support/files/paths.h"
#include "support/files/temp_folder.h"
#include "support/text/encoding.h"
#include "support/text/text.h"
#include "tools/submission/find/makefile.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/find/sources.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostFiles = 5000;
constexpr std::size_t kLargestSource = std::size_t{2} << 20;
constexpr std::size_t kAllSources = std::size_t{32} << 20;
constexpr int kDeepestArchive = 3;
constexpr std::size_t kAllInnerArchives = std::size_t{4} << 30;

// Mail and course platforms like to add ".txt" to a source file.
std::string without_txt(const std::string& path) {
  const std::string rest = path.substr(0, path.size() - extension_of(path).size());
  return extension_of(path) == ".txt" && (is_source(rest) || is_header(rest)) ? rest : path;
}

std::size_t limit_for(const std::string& path) {
  return extension_of(path) == ".trace" ? kLargestUpload : kLargestSource;
}

// Whether a file that is called an archive holds the text of an allocator. Autolab gives every
// upload the same name, whatever it is.
bool is_misnamed_source(const std::string& path, const Interface& interface) {
  std::error_code error;
  if (fs::file_size(path, error) > kLargestSource || access(path.c_str(), R_OK) != 0) return false;
  const std::string bytes = read_file(path);
  return !is_archive("", bytes) &&
         outline(decode_text(bytes)).functions.contains(interface.telling_function());
}

bool is_inside(const fs::path& path, const fs::path& root) {
  std::error_code error;
  const fs::path relative = fs::canonical(path, error).lexically_relative(root);
  return !error && !relative.empty() && *relative.begin() != "..";
}

// Adds a file, what it includes, and the source that goes with each header.
void add_with_includes(const fs::path& root, const fs::path& path, Files& files) {
  const fs::path file = root / path;
  if (files.contains(path) || files.size() >= 100 || *path.begin() == ".." ||
      !fs::is_regular_file(file) || !is_inside(file, root)) {
    return;
  }
  files[path] = read_file(file, kLargestSource, path);
  for (const std::string& name : outline(decode_text(files[path])).includes) {
    if (fs::path(name).is_absolute() || !(is_header(name) || is_source(name))) continue;
    fs::path included = (path.parent_path() / name).lexically_normal();
    add_with_includes(root, included, files);
    if (!files.contains(included)) continue;
    for (const char* extension : {".c", ".cc", ".cpp"}) {
      add_with_includes(root, included.replace_extension(extension), files);
    }
  }
}

// Decodes the text files, and strips the leading folders that all paths share.
Files normalise(const Files& files) {
  std::optional<std::string> shared;
  for (const auto& [path, bytes] : files) {
    if (!shared) shared = path.substr(0, path.rfind('/') + 1);
    while (!path.starts_with(*shared)) {
      shared->pop_back();
      shared->resize(shared->rfind('/') + 1);
    }
  }
  Files text;
  SizeBudget budget(kMostFiles, kAllSources);
  for (const auto& [path, bytes] : files) {
    if (extension_of(path) != ".trace")
      budget.add_bytes("the submission's source code", bytes.size());
    text.try_emplace(without_txt(path.substr(shared->size())), decode_text(bytes));
  }
  return text;
}

// The files of a submission while they are being gathered. Only those that can matter are read or
// counted, and archives stay on disk, so whatever else was handed in costs nothing.
class Gathering {
 public:
  Gathering(std::string shown_as, const Interface& interface)
      : shown_as_(std::move(shown_as)), interface_(interface) {}

  void add_file(const std::string& name, const std::string& path) {
    budget_.add_file(shown_as_, name);
    if (is_archive(name) && is_misnamed_source(path, interface_)) {
      add_text(name + ".c", read_file(path));
    } else if (is_archive(name, read_start(path, fs::path(shown_as_) / name))) {
      archives_[name] = path;
    } else {
      add_text(name, read_file(path, limit_for(name), fs::path(shown_as_) / name));
    }
  }

  // A Makefile that cannot be read tells nothing, and costs nothing.
  void add_makefile(const std::string& name, const fs::path& path) {
    std::error_code error;
    if (fs::is_regular_file(fs::symlink_status(path, error)) && access(path.c_str(), R_OK) == 0 &&
        fs::file_size(path, error) <= kLargestSource)
      make_flags_[folder_of(name)] = flags_in_makefile(decode_text(read_file(path)));
  }

  void add_folder(const fs::path& root) {
    for (auto entry = fs::recursive_directory_iterator(root); entry != end(entry); ++entry) {
      const std::string name = entry->path().lexically_relative(root);
      if (is_hidden_or_metadata(name)) {
        entry.disable_recursion_pending();
      } else if (is_makefile(name)) {
        add_makefile(name, entry->path());
      } else if (may_be_graded(name) && entry->is_symlink() && !is_inside(entry->path(), root)) {
        submission_.notes.push_back(name +
                                    " was ignored, because it is a link that leads outside.");
      } else if (may_be_graded(name) && entry->is_regular_file()) {
        add_file(name, entry->path());
      }
    }
    std::ranges::sort(submission_.notes);
  }

  void add_lone_source(const fs::path& path) {
    add_with_includes(path.parent_path(), path.filename(), submission_.files);
    for (const char* const name : kMakefileNames) add_makefile(name, path.parent_path() / name);
    // Platforms store a hand-in under names such as "handin" and "virtual_alloc.c.txt".
    std::string entry = path.filename();
    const std::string bytes = submission_.files[entry];
    if (!is_source(entry) &&
        outline(decode_text(bytes)).functions.contains(interface_.telling_function())) {
      entry = is_source(without_txt(entry)) ? without_txt(entry) : entry + ".c";
      submission_.files[entry] = bytes;
    }
    if (is_source(entry)) submission_.entry = entry;
  }

  Submission finish() {
    const auto is_work = [&](const auto& file) {
      return holds_allocator(file.first, file.second, interface_) &&
             !is_untouched_starter(decode_text(file.second), interface_);
    };
    // An archive beside the allocator is a backup or a library, and stays closed.
    for (int depth = 1; !archives_.empty() && std::ranges::none_of(submission_.files, is_work);
         ++depth) {
      if (depth > kDeepestArchive) {
        throw InputError(fmt::format("{}: its archives nest deeper than the limit of {}", shown_as_,
                                     kDeepestArchive));
      }
      for (const auto& [name, path] : std::exchange(archives_, {})) open_archive(name, path);
    }
    for (const auto& file : submission_.files) {
      const auto beside = make_flags_.find(folder_of(file.first));
      if (beside != make_flags_.end() && !submission_.make_flags && is_work(file))
        submission_.make_flags = beside->second;
    }
    submission_.files = normalise(submission_.files);
    submission_.notes.resize(std::min<std::size_t>(submission_.notes.size(), 5));
    return std::move(submission_);
  }

 private:
  void add_text(const std::string& name, const std::string& bytes) {
    budget_.add_bytes(shown_as_, bytes.size());
    const auto [file, is_new] = submission_.files.try_emplace(name, bytes);
    if (!is_new && file->second != bytes)
      throw InputError(fmt::format("{}: it holds two different files called {}", shown_as_, name));
  }

  void open_archive(const std::string& archive, const std::string& path) {
    const auto take = [&](const PackedFile& file) {
      const std::string name = fmt::format("{}.d/{}", archive, file.path);
      if (is_makefile(name) && make_flags_.size() < kMostFiles)
        make_flags_[folder_of(name)] = flags_in_makefile(decode_text(file.read(kLargestSource)));
      if (!may_be_graded(file.path)) return;
      budget_.add_file(archive, file.path);
      if (is_archive(file.path)) {
        if (!scratch_) scratch_.emplace();
        archives_[name] = *scratch_ / std::to_string(++inner_archives_);
        disk_budget_.add_bytes(archive, file.write_to(archives_[name], kAllInnerArchives));
        return;
      }
      const std::string bytes = file.read(limit_for(name));
      if (bytes.size() > limit_for(name)) {
        throw InputError(fmt::format("{}: {} is larger than the limit of {} MiB", archive,
                                     file.path, limit_for(name) >> 20));
      }
      add_text(name, bytes);
    };
    read_archive(path, archive,
                 {take, [&](const std::string& note) { submission_.notes.push_back(note); }});
  }

  std::string shown_as_;
  const Interface& interface_;
  Submission submission_;
  std::map<std::string, std::string> archives_;  // Where each that is still closed is, by its name.
  std::map<std::string, std::optional<std::string>> make_flags_;  // By folder.
  SizeBudget budget_{kMostFiles, kLargestUpload};
  SizeBudget disk_budget_{kMostFiles, kAllInnerArchives};
  std::optional<TempFolder> scratch_;
  std::size_t inner_archives_ = 0;
};

}  // namespace

bool may_be_graded(const std::string& path) {
  return is_source(without_txt(path)) || is_header(without_txt(path)) ||
         extension_of(path) == ".trace" || is_archive(path);
}

bool holds_allocator(const std::string& path, std::string_view bytes, const Interface& interface) {
  const std::string name = without_txt(path);
  return interface.is_entry(name) ||
         (is_source(name) &&
          outline(decode_text(bytes)).functions.contains(interface.telling_function()));
}

Submission load_submission(const std::string& path, const Interface& interface,
                           const std::string& shown_as) {
  const std::string& shown = shown_as.empty() ? path : shown_as;
  Gathering gathering(shown, interface);
  try {
    const fs::path real = fs::canonical(path);
    const std::string name = name_of(path);
    if (fs::is_directory(real)) {
      gathering.add_folder(real);
    } else if (!fs::is_regular_file(real)) {
      throw InputError(shown + ": it is not a file or a folder");
    } else if (is_archive(name, read_start(path, shown)) && !is_misnamed_source(real, interface)) {
      gathering.add_file(is_archive(name) ? name : name + ".zip", real);
    } else {
      gathering.add_lone_source(real);
    }
  } catch (const fs::filesystem_error& error) {
    throw_file_error(shown, "read it", error.code().value());
  }
  return gathering.finish();
}

Submission load_submission(const std::map<std::string, std::string>& paths,
                           const Interface& interface) {
  Gathering gathering("the submission", interface);
  for (const auto& [name, path] : paths) {
    if (is_makefile(name)) gathering.add_makefile(name, path);
    if (!may_be_graded(name) || is_hidden_or_metadata(name)) continue;
    std::error_code error;
    if (fs::is_regular_file(fs::symlink_status(path, error))) gathering.add_file(name, path);
    if (error) throw_file_error(name, "read it", error.value());
  }
  return gathering.finish();
}

}  // namespace buddylab
