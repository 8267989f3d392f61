#include "tools/classroom/download.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "support/archive.h"
#include "support/descriptor.h"
#include "support/encoding.h"
#include "support/error.h"
#include "support/files.h"
#include "support/paths.h"
#include "support/text.h"
#include "tools/classroom/download_formats.h"
#include "tools/submission/interface.h"
#include "tools/submission/sources.h"
#include "tools/submission/submission.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostFiles = 1'000'000;
constexpr std::size_t kMostBytes = std::size_t{16} << 30;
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

// Whether these are the students of a class, and not the parts of one student's project.
bool is_class(const std::vector<Student>& students, const Interface& interface) {
  const auto is_part = [&](const Student& each) {
    const std::string name = lower(each.id);
    return name == "src" || name == "source" || name == "include" || name == interface.entry ||
           (is_source(each.path) && !holds_work(each.path, interface));
  };
  std::size_t working = 0;
  for (const Student& each : students) {
    if (working < 2 && !is_part(each) && holds_work(each.path, interface)) ++working;
  }
  // If some entries look like parts of one project, a single other allocator may be just an old
  // copy, so it takes two to make a class.
  if (std::ranges::any_of(students, is_part)) return working >= 2;
  return working >= 2 ||
         (working == 1 && std::ranges::none_of(students, is_source, &Student::path));
}

}  // namespace

Download::Download(const std::string& input, const std::string& out, const Interface& interface)
    : interface_(interface), out_(out) {
  try {
    if (!read_students(fs::is_directory(fs::canonical(input)) ? input : unpack(input), 0)) {
      throw InputError(
          input +
          ": found no submissions. It should be a Canvas, Moodle, Blackboard or Gradescope "
          "download, or hold a folder or an archive for each student; `buddylab grade` takes a "
          "single one");
    }
  } catch (const fs::filesystem_error& error) {
    throw InputError(fmt::format("{}: cannot read it: {}", input, error.code().message()));
  }
  std::ranges::stable_sort(
      students_, {}, [](const Student& each) { return std::pair(lower(each.name), each.id); });
  std::set<std::string> taken;
  for (Student& student : students_) {
    const std::string id = student.id = printable(student.id);
    student.name = printable(student.name);
    for (int copy = 2; !taken.insert(student.id).second; ++copy)
      student.id = fmt::format("{} ({})", id, copy);
    if (student.id != id)
      warnings_.push_back(
          fmt::format("Two submissions have the id {}; one is listed as {}.", id, student.id));
  }
}

// Unpacks an archive into a new scratch folder, and returns that folder. It writes one file at a
// time, so that a download of any size takes little memory.
std::string Download::unpack(const std::string& archive) {
  const Descriptor file(open(archive.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0)
    throw fs::filesystem_error("", std::error_code(errno, std::generic_category()));
  const std::string folder = scratch_ / std::to_string(unpacked_++);
  fs::create_directory(folder);
  // A file that is not needed for grading is written out empty, so that a student who handed in
  // nothing else still appears in the reports.
  const auto put = [&](const std::string& path, std::string_view bytes) {
    try {
      write_file(folder + "/" + path, bytes);
    } catch (const AccessError&) {
      throw;
    } catch (const InputError&) {
      damaged_[folder + "/" + path] = excerpt(path, 100) + " could not be unpacked";
    }
  };
  SizeBudget budget(kMostFiles, kMostBytes);
  read_archive(file, archive, budget,
               {.wants =
                    [&](const std::string& path) {
                      const bool wanted = may_be_graded(path) || extension_of(path) == ".txt" ||
                                          extension_of(path) == ".yml";
                      if (!wanted && std::ranges::count(path, '/') < kDeepestWrapping)
                        put(path, "");
                      return wanted;
                    },
                .take = put,
                .ignored = [&](const std::string& note) { warnings_.push_back(note); },
                .largest_file = kLargestUpload,
                .folder =
                    [&](const std::string& path) {
                      std::error_code error;
                      fs::create_directories(folder + "/" + path, error);
                    },
                .damaged =
                    [&](const std::string& path, const std::string& cause) {
                      put(path, "");
                      damaged_[folder + "/" + path] =
                          name_of(path) + " is damaged in the download: " + cause;
                    }});
  return folder;
}

bool Download::read_students(const std::string& folder, int depth) {
  std::vector<DownloadEntry> entries = list(folder, out_);
  std::vector<DownloadEntry> rest = entries;
  std::vector<Student> students = take_plain(rest);
  const DownloadFormat* recognised = nullptr;
  for (const DownloadFormat& format : download_formats()) {
    std::vector<DownloadEntry> unmatched = entries;
    std::vector<Student> found = format.take(unmatched);
    // Reject a format that explains fewer students than the plain folders and archives that it
    // leaves over. One name that happens to match does not make this a platform's download.
    std::vector<DownloadEntry> others = unmatched;
    if (found.empty() || take_plain(others).size() > found.size()) continue;
    students = std::move(found);
    rest = std::move(unmatched);
    recognised = &format;
    break;
  }
  if (recognised == nullptr) {
    // A single folder or archive may be just a wrapper around the real download, so look inside.
    if (students.size() == 1 && depth < kDeepestWrapping && !is_source(students[0].path)) {
      try {
        const std::string& path = students[0].path;
        if (read_students(fs::is_directory(path) ? path : unpack(path), depth + 1)) return true;
      } catch (const InputError&) {
        if (fs::is_directory(students[0].path)) throw;
      }
    }
    const auto is_stray = [&](const Student& each) { return interface_.is_entry(each.path); };
    const bool doubtful = depth > 0 || students.empty() || std::ranges::any_of(students, is_stray);
    if (doubtful && !is_class(students, interface_)) return false;
    std::erase_if(students, [&](const Student& each) {
      if (is_stray(each)) rest.push_back({name_of(each.path), each.path, false});
      return is_stray(each);
    });
  }
  for (const DownloadEntry& entry : rest)
    warnings_.push_back(entry.name + " belongs to no student, and was ignored.");
  students_ = std::move(students);
  platform_ = recognised != nullptr ? recognised->platform : "Plain";
  return true;
}

Submission Download::load(const Student& student) const {
  for (const auto& [path, why] : damaged_) {
    const bool is_students_file =
        std::ranges::count(student.files, path, &Student::File::path) > 0 ||
        (!student.path.empty() && (path + "/").starts_with(student.path + "/"));
    if (is_students_file && may_be_graded(path)) throw InputError(why);
  }
  // Messages show only the last part of the path, since the rest may be a temporary folder.
  if (!student.path.empty())
    return load_submission(student.path, interface_, name_of(student.path));
  Submission submission;
  SizeBudget budget(kMostFiles, kLargestUpload);
  for (const Student::File& file : student.files) {
    std::error_code error;
    if (!may_be_graded(file.name) || is_hidden_or_metadata(file.name) ||
        !fs::is_regular_file(fs::symlink_status(file.path, error)))
      continue;
    budget.add_bytes("the submission", fs::file_size(file.path, error));
    submission.files[file.name] = read_file(file.path, kLargestUpload);
  }
  return open_submission(std::move(submission), "the submission", interface_);
}

}  // namespace buddylab
