#include "tools/submission/submission.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <optional>

#include "support/archive.h"
#include "support/descriptor.h"
#include "support/encoding.h"
#include "support/error.h"
#include "support/files.h"
#include "support/paths.h"
#include "tools/submission/interface.h"
#include "tools/submission/outline.h"
#include "tools/submission/sources.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostFiles = 5000;
constexpr std::size_t kLargestSource = std::size_t{2} << 20;
constexpr std::size_t kAllSources = std::size_t{32} << 20;
constexpr int kDeepestArchive = 3;

// Mail and course platforms like to add ".txt" to a source file.
std::string without_txt(const std::string& path) {
  const std::string rest = path.substr(0, path.size() - extension_of(path).size());
  return extension_of(path) == ".txt" && (is_source(rest) || is_header(rest)) ? rest : path;
}

std::size_t limit_for(const std::string& path) {
  return is_archive(path) || extension_of(path) == ".trace" ? kLargestUpload : kLargestSource;
}

bool is_inside(const fs::path& path, const fs::path& root) {
  std::error_code error;
  const fs::path relative = fs::canonical(path, error).lexically_relative(root);
  return !error && !relative.empty() && *relative.begin() != "..";
}

Submission read_folder(const fs::path& root, const std::string& name) {
  Submission submission;
  SizeBudget budget(kMostFiles, kLargestUpload);
  for (auto entry = fs::recursive_directory_iterator(root); entry != end(entry); ++entry) {
    const std::string path = entry->path().lexically_relative(root);
    if (is_hidden_or_metadata(path)) {
      entry.disable_recursion_pending();
      continue;
    }
    budget.add_file(name, path);
    if (!may_be_graded(path)) continue;
    if (entry->is_symlink() && !is_inside(entry->path(), root)) {
      submission.notes.push_back(path + " was ignored, because it is a link that leads outside.");
    } else if (entry->is_regular_file()) {
      submission.files[path] = read_file(entry->path(), limit_for(path), fs::path(name) / path);
      budget.add_bytes(name, submission.files[path].size());
    }
  }
  std::ranges::sort(submission.notes);
  return submission;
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

void open_archives(Submission& submission, SizeBudget& budget) {
  Files closed;
  std::erase_if(submission.files,
                [&](auto& file) { return is_archive(file.first) && closed.insert(file).second; });
  for (const auto& [name, bytes] : closed) {
    const auto take = [&, &name = name](const std::string& path, const std::string& content) {
      if (content.size() > limit_for(path)) {
        throw InputError(fmt::format("{}: {} is larger than the limit of {} MiB", name, path,
                                     limit_for(path) >> 20));
      }
      const auto [file, is_new] =
          submission.files.try_emplace(fmt::format("{}.d/{}", name, path), content);
      if (!is_new && file->second != content) {
        throw InputError(fmt::format("{}: it holds two different files called {}", name, path));
      }
    };
    const auto ignored = [&](const std::string& note) { submission.notes.push_back(note); };
    read_archive(Descriptor::in_memory(bytes), name, budget,
                 {may_be_graded, take, ignored, kLargestUpload});
  }
}

// Decodes the text files, drops the archives, and strips the leading folders that all paths share.
Files normalise(const Files& files) {
  std::optional<std::string> shared;
  for (const auto& [path, bytes] : files) {
    if (is_archive(path)) continue;
    if (!shared) shared = path.substr(0, path.rfind('/') + 1);
    while (!path.starts_with(*shared)) {
      shared->pop_back();
      shared->resize(shared->rfind('/') + 1);
    }
  }
  Files text;
  SizeBudget budget(kMostFiles, kAllSources);
  for (const auto& [path, bytes] : files) {
    if (is_archive(path)) continue;
    if (extension_of(path) != ".trace")
      budget.add_bytes("the submission's source code", bytes.size());
    text.try_emplace(without_txt(path.substr(shared->size())), decode_text(bytes));
  }
  return text;
}

Submission read_upload(const std::string& path, const std::string& shown_as,
                       const Interface& interface) try {
  const fs::path real = fs::canonical(path);
  if (fs::is_directory(real)) return read_folder(real, shown_as);
  if (!fs::is_regular_file(real)) throw InputError(shown_as + ": it is not a file or a folder");
  const std::string name = name_of(path);
  std::string bytes = read_file(path, kLargestUpload, shown_as);
  if (is_archive(name, bytes))
    return {{{is_archive(name) ? name : name + ".zip", std::move(bytes)}}};
  Files files;
  add_with_includes(real.parent_path(), real.filename(), files);
  // Platforms store a hand-in under names such as "handin" and "virtual_alloc.c.txt".
  std::string entry = real.filename();
  if (!is_source(entry) && outline(decode_text(bytes)).functions.contains(interface.functions[0])) {
    files[entry = is_source(without_txt(entry)) ? without_txt(entry) : entry + ".c"] = bytes;
  }
  return {.files = files, .entry = is_source(entry) ? entry : ""};
} catch (const fs::filesystem_error& error) {
  throw_file_error(shown_as, "read it", error.code().value());
}

}  // namespace

bool may_be_graded(const std::string& path) {
  return is_source(without_txt(path)) || is_header(without_txt(path)) ||
         extension_of(path) == ".trace" || is_archive(path);
}

bool holds_allocator(const std::string& path, std::string_view bytes, const Interface& interface) {
  const std::string name = without_txt(path);
  return interface.is_entry(name) ||
         (is_source(name) &&
          outline(decode_text(bytes)).functions.contains(interface.functions[0]));
}

Submission load_submission(const std::string& path, const Interface& interface,
                           const std::string& shown_as) {
  const std::string& name = shown_as.empty() ? path : shown_as;
  return open_submission(read_upload(path, name, interface), name, interface);
}

Submission open_submission(Submission submission, const std::string& path,
                           const Interface& interface) {
  SizeBudget budget(kMostFiles, kLargestUpload);
  const auto is_allocator = [&](const auto& file) {
    return holds_allocator(file.first, file.second, interface);
  };
  const auto is_closed = [](const auto& file) { return is_archive(file.first); };
  // An archive beside the allocator is a backup or a library, and stays closed.
  for (int depth = 0; std::ranges::any_of(submission.files, is_closed) &&
                      std::ranges::none_of(submission.files, is_allocator);) {
    if (++depth > kDeepestArchive) {
      throw InputError(
          fmt::format("{}: its archives nest deeper than the limit of {}", path, kDeepestArchive));
    }
    open_archives(submission, budget);
  }
  submission.files = normalise(submission.files);
  submission.notes.resize(std::min<std::size_t>(submission.notes.size(), 5));
  return submission;
}

}  // namespace buddylab
