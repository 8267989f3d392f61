#include "tools/classroom/download/download.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <ranges>

#include "support/error.h"
#include "support/files/archive.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "support/text/text.h"
#include "tools/classroom/download/formats.h"
#include "tools/classroom/download/repository.h"
#include "tools/classroom/download/upload.h"
#include "tools/submission/find/makefile.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostBytes = std::size_t{64} << 30;  // Of any one file.
constexpr int kDeepestWrapping = 6;

std::vector<DownloadEntry> list(const std::string& folder, const std::string& out) {
  std::vector<DownloadEntry> entries;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    std::error_code error;
    if (is_hidden_or_metadata(entry.path().filename().string()) ||
        fs::equivalent(entry.path(), out, error))
      continue;
    entries.push_back(
        {decode_text(entry.path().filename().string()), entry.path(), entry.is_directory(error)});
  }
  std::ranges::sort(entries, {}, &DownloadEntry::name);
  return entries;
}

// Whether the file or folder at `path` holds an allocator. An archive, or a file that is unreadable
// or too large, is assumed to.
bool holds_work(const std::string& path, const Interface& interface) {
  const auto is_work = [&](const fs::directory_entry& entry) {
    std::error_code error;
    if (!may_be_graded(entry.path()) || entry.is_symlink(error) || !entry.is_regular_file(error))
      return false;
    return is_archive(entry.path().string()) || access(entry.path().c_str(), R_OK) != 0 ||
           entry.file_size(error) > kLargestUpload ||
           holds_allocator(entry.path(), read_file(entry.path()), interface);
  };
  if (!fs::is_directory(path)) return is_work(fs::directory_entry(path));
  return std::ranges::any_of(
      fs::recursive_directory_iterator(path, fs::directory_options::skip_permission_denied),
      is_work);
}

const std::string& path_of(const Upload& plain) { return plain.attempts.at(0).path; }

// Whether these are the students of a class, and not the parts of one student's project.
bool is_class(const std::vector<Upload>& students, const Interface& interface) {
  const auto is_part = [&](const Upload& each) {
    const std::string name = lower(each.id);
    return name == "src" || name == "source" || name == "include" || name == interface.entry ||
           (is_source(path_of(each)) && !holds_work(path_of(each), interface));
  };
  std::size_t working = 0;
  for (const Upload& each : students) {
    if (working < 2 && !is_part(each) && holds_work(path_of(each), interface)) ++working;
  }
  // If some entries look like parts of one project, a single other allocator may be just an old
  // copy, so it takes two to make a class.
  if (std::ranges::any_of(students, is_part)) return working >= 2;
  return working >= 2 || (working == 1 && std::ranges::none_of(students, is_source, path_of));
}

// Takes the entries of the first platform whose names explain at least as many students as the
// plain folders and archives that it leaves over. One name that happens to fit is no evidence.
std::vector<Upload> take_any_platform(std::vector<DownloadEntry>& entries,
                                      const std::set<std::string>& known_ids) {
  using Take = std::function<std::vector<Upload>(std::vector<DownloadEntry>&)>;
  // From the most distinctive names to the least.
  const std::pair<Platform, Take> formats[] = {
      {Platform::kMoodle, take_moodle},
      {Platform::kBlackboard, take_blackboard},
      {Platform::kBrightspace, take_brightspace},
      {Platform::kGradescope, take_gradescope},
      {Platform::kCanvas,
       [&](std::vector<DownloadEntry>& rest) { return take_canvas(rest, known_ids); }}};
  for (const auto& [platform, take] : formats) {
    std::vector<DownloadEntry> unmatched = entries;
    std::vector<Upload> found = take(unmatched);
    std::vector<DownloadEntry> others = unmatched;
    if (found.empty() || take_plain(others).size() > found.size()) continue;
    for (Upload& upload : found) upload.platform = platform;
    entries = std::move(unmatched);
    return found;
  }
  return {};
}

// Students may send only the files that have changed. A file of an earlier attempt is added unless
// the later one has a file of its name, or one that defines any of its functions.
void add_what_is_missing(const Submission& earlier, Submission& later, const Interface& interface) {
  std::set<std::string> names;
  std::set<std::string> functions;
  for (const auto& [path, text] : later.files) {
    names.insert(lower(name_of(path)));
    functions.merge(outline(text).functions);
  }
  const auto is_defined = [&](const std::string& name) { return functions.contains(name); };
  for (const auto& [path, text] : earlier.files) {
    // Where students hand in several allocators, each defines the same functions.
    const bool is_other_allocator = interface.is_entry(path) && !interface.other_entries.empty();
    if (names.contains(lower(name_of(path)))) continue;
    if (!is_other_allocator &&
        (std::ranges::any_of(outline(text).functions, is_defined) ||
         (interface.is_entry(path) && is_defined(interface.telling_function()))))
      continue;
    later.files[path] = text;
    if (later.notes.size() < 5) later.notes.push_back(path + " was taken from an earlier attempt.");
  }
}

}  // namespace

Download::Download(const std::string& input, const std::string& out, const Interface& interface,
                   const std::set<std::string>& known_ids, const GitOptions& git)
    : interface_(interface), input_(input), out_(out) {
  try {
    if (!read_uploads(fs::is_directory(fs::canonical(input)) ? input : unpack(input), known_ids,
                      git, 0)) {
      throw InputError(input +
                       ": found no submissions. It should be a Canvas, Moodle, Brightspace, "
                       "Blackboard or Gradescope "
                       "download, or hold a folder or an archive for each student; `buddylab "
                       "grade` takes a single one");
    }
  } catch (const fs::filesystem_error& error) {
    throw InputError(fmt::format("{}: cannot read it: {}", input, error.code().message()));
  }
  for (Upload& upload : uploads_) {
    upload.id = printable(upload.id);
    upload.name = printable(upload.name);
    if (upload.platform == Platform::kPlain)
      look_into_repository(upload, scratch_ / fmt::format("clone{}", &upload - uploads_.data()));
    if (upload.attempts.size() > 1 && upload.handed_in) date_by_code(upload);
  }
}

// Takes the time of the upload back over those last attempts that changed no code.
void Download::date_by_code(Upload& upload) const {
  if (upload.platform == Platform::kGit) {
    for (const Attempt& attempt : upload.attempts | std::views::reverse) {
      if (attempt.code_version != upload.attempts.back().code_version) break;
      upload.handed_in = attempt.handed_in;
    }
    return;
  }
  const std::optional<Code> code = code_of(upload);
  Upload earlier = upload;
  for (earlier.attempts.pop_back(); code && !code->empty() && !earlier.attempts.empty();
       earlier.attempts.pop_back()) {
    if (!earlier.attempts.back().handed_in || code_of(earlier) != code) return;
    upload.handed_in = earlier.attempts.back().handed_in;
    upload.has_later_upload_without_news = true;
  }
}

bool Download::lacks_source(const Upload& upload) const try {
  return std::ranges::none_of(load(upload).files,
                              [](const auto& file) { return is_source(file.first); });
} catch (const std::exception&) {
  return false;
}

bool Download::lacks_work(const Upload& upload, bool may_lack_free) const try {
  return std::ranges::none_of(load(upload).files, [&](const auto& file) {
    return holds_allocator(file.first, file.second, interface_) &&
           (may_lack_free ? !outline(file.second).working_functions.empty()
                          : !is_untouched_starter(file.second, interface_));
  });
} catch (const std::exception&) {
  return false;
}

std::optional<Download::Code> Download::code_of(const Upload& upload) const try {
  Code code;
  for (auto& [path, text] : load(upload).files) {
    if (is_source(path) || is_header(path)) code.insert(std::move(text));
  }
  return code;
} catch (const std::exception&) {
  return std::nullopt;  // Grading it will say what is wrong.
}

// Unpacks an archive into a new scratch folder, and returns that folder. It writes a piece at a
// time, so that a download of any size takes little memory.
std::string Download::unpack(const std::string& archive) {
  const std::string folder = scratch_ / std::to_string(unpacked_++);
  fs::create_directory(folder);
  const auto write_out = [&](const PackedFile& file) {
    const std::string path = folder + "/" + file.path;
    const bool may_be_large = is_archive(file.path) || extension_of(file.path) == ".yml";
    try {
      if (may_be_large || may_be_graded(file.path) || is_makefile(file.path) ||
          extension_of(file.path) == ".txt") {
        file.write_to(path, may_be_large ? kMostBytes : kLargestUpload);
      } else if (std::ranges::count(file.path, '/') < kDeepestWrapping) {
        // It is not needed, but a student who handed in nothing else must still get a row.
        write_file(path, "");
      }
    } catch (const AccessError&) {
      throw;
    } catch (const InputError& error) {
      if (name_of(file.path) == "submission_metadata.yml") throw;
      damaged_[path] = excerpt(error.what(), 300);
      warnings_.push_back(excerpt(file.path, 200) + " could not be unpacked.");
    }
  };
  read_archive(archive, archive,
               {.file = write_out,
                .ignored = [&](const std::string& note) { warnings_.push_back(note); },
                .folder =
                    [&](const std::string& path) {
                      std::error_code error;
                      fs::create_directories(folder + "/" + path, error);
                    }});
  return folder;
}

// Returns false if the folder does not hold a class.
bool Download::read_uploads(const std::string& folder, const std::set<std::string>& known_ids,
                            const GitOptions& git, int depth) {
  std::vector<DownloadEntry> rest = list(folder, out_);
  std::vector<Upload> uploads;
  if (git.is_on) uploads = take_repositories(rest, git, known_ids, scratch_ / "git");
  if (uploads.empty()) uploads = take_any_platform(rest, known_ids);
  if (uploads.empty()) {
    uploads = take_plain(rest);
    // A single folder or archive may be just a wrapper around the real download, so look inside.
    if (uploads.size() == 1 && depth < kDeepestWrapping && !is_source(path_of(uploads[0]))) {
      const std::string& path = path_of(uploads[0]);
      try {
        if (read_uploads(fs::is_directory(path) ? path : unpack(path), known_ids, git, depth + 1))
          return true;
      } catch (const InputError&) {
        if (fs::is_directory(path)) throw;
      }
    }
    const auto is_stray = [&](const Upload& each) { return interface_.is_entry(path_of(each)); };
    const bool doubtful = depth > 0 || uploads.empty() || std::ranges::any_of(uploads, is_stray);
    if (doubtful && !is_class(uploads, interface_)) return false;
    std::erase_if(uploads, [&](const Upload& each) {
      if (is_stray(each)) rest.push_back({name_of(path_of(each)), path_of(each), false});
      return is_stray(each);
    });
  }
  for (const DownloadEntry& entry : rest)
    warnings_.push_back(entry.name + " belongs to no student, and was ignored.");
  uploads_ = std::move(uploads);
  return !uploads_.empty();
}

Submission Download::load(const Attempt& attempt) const {
  if (!attempt.obstacle.empty()) throw AccessError(attempt.obstacle);
  if (!attempt.commit.empty()) {
    const TempFolder folder;
    export_commit(attempt.path, attempt.commit, folder / "commit");
    return load_submission(folder / "commit", interface_, "the commit");
  }
  for (const auto& [path, why] : damaged_) {
    const bool is_own =
        std::ranges::any_of(attempt.files, [&](const auto& file) { return file.second == path; }) ||
        (!attempt.path.empty() && (path + "/").starts_with(attempt.path + "/"));
    if (is_own && may_be_graded(path)) throw AccessError(why + ". Download it again.");
  }
  // Messages show only the last part of the path, since the rest may be a temporary folder.
  return attempt.path.empty() ? load_submission(attempt.files, interface_)
                              : load_submission(attempt.path, interface_, name_of(attempt.path));
}

Submission Download::load(const Upload& upload) const {
  if (upload.attempts.empty()) return {};
  Submission submission = load(upload.attempts.back());
  // A commit has all of its files, and what it lacks was deleted on purpose.
  for (std::size_t i = upload.attempts.size() - 1; upload.commit().empty() && i-- > 0;) {
    try {
      add_what_is_missing(load(upload.attempts[i]), submission, interface_);
    } catch (const AccessError&) {
      // What the machine or the download has lost matters only if the last attempt leans on it.
      if (std::ranges::none_of(submission.files, [&](const auto& file) {
            return holds_allocator(file.first, file.second, interface_);
          }))
        throw;
      submission.notes.emplace_back("An earlier attempt could not be read.");
    } catch (const InputError&) {
      submission.notes.emplace_back("An earlier attempt could not be read.");
    }
  }
  submission.notes.insert(submission.notes.end(), upload.notes.begin(), upload.notes.end());
  return submission;
}

}  // namespace buddylab
