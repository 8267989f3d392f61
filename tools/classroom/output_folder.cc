#include "tools/classroom/output_folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <ctime>
#include <filesystem>

#include "support/digest.h"
#include "support/error.h"
#include "support/files/descriptor.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

constexpr const char* kList = "cache/written.txt";

// The kernel releases the lock when the process ends, however that happens.
Descriptor lock_folder(const std::string& folder) {
  std::error_code error;
  fs::create_directories(folder + "/cache", error);
  if (error)
    throw InputError(fmt::format("{}: cannot make the folder: {}", folder, error.message()));
  Descriptor lock(open(folder.c_str(), O_RDONLY | O_CLOEXEC));
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError(folder + ": another `buddylab class` is writing to it");
  return lock;
}

std::string line_for(const std::string& name, std::string_view bytes) {
  return digest(bytes) + " " + name;
}

std::string new_folder_under(const std::string& parent) {
  const std::time_t now = std::time(nullptr);
  std::tm fields{};
  char date[32];
  std::strftime(date, sizeof date, "%Y-%m-%d-%H%M%S", gmtime_r(&now, &fields));
  std::string folder = parent + "/" + date;
  for (int copy = 2; fs::exists(folder); ++copy)
    folder = fmt::format("{}/{}-{}", parent, date, copy);
  return folder;
}

}  // namespace

OutputFolder::OutputFolder(std::string path) : path_(std::move(path)), lock_(lock_folder(path_)) {
  const std::string list = read(kList).value_or("");
  for (const std::string_view line : split_lines(list)) known_.emplace(line);
}

std::optional<std::string> OutputFolder::read(const std::string& name) const {
  std::error_code error;
  return fs::is_regular_file(*this / name, error) ? std::optional(read_file(*this / name, SIZE_MAX))
                                                  : std::nullopt;
}

bool OutputFolder::is_edited(const std::string& name) const {
  const std::optional<std::string> bytes = read(name);
  return bytes && !known_.contains(line_for(name, *bytes));
}

void OutputFolder::write(const std::string& name, const std::string& bytes) {
  const bool is_unchanged = read(name) == bytes;
  if (!is_unchanged && is_edited(name))
    keep(name, known_.empty() ? "may have been edited by hand" : "had been edited by hand");
  const std::string& line = written_[name] = line_for(name, bytes);
  if (!known_.contains(line)) {
    const Descriptor list(
        open((*this / kList).c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
    if (!list.write_all(line + "\n")) throw_file_error(*this / kList, "write it", errno);
  }
  if (!is_unchanged) write_file(*this / name, bytes);
}

void OutputFolder::keep(const std::string& name, const std::string& why) {
  std::error_code error;
  if (!fs::exists(*this / name, error)) return;
  if (kept_folder_.empty()) kept_folder_ = new_folder_under(*this / "kept");
  const std::string destination = kept_folder_ + "/" + name;
  fs::create_directories(folder_of(destination), error);
  fs::rename(*this / name, destination, error);
  if (error) throw_file_error(*this / name, "move it to " + destination, error.value());
  kept_.push_back({name, why});
}

void OutputFolder::keep_stale_reports() {
  std::set<std::string> reports = {"gradebook.csv", "gradebook.xls", "feedback.zip", "similar.csv"};
  for (const char* const folder : {"students", "staff", "results", "similar", "feedback"}) {
    std::error_code error;
    for (const fs::directory_entry& entry : fs::directory_iterator(*this / folder, error)) {
      const std::string name = fs::path(folder) / entry.path().filename();
      if (extension_of(name) == ".html" || extension_of(name) == ".json" ||
          extension_of(name) == ".md")
        reports.insert(name);
    }
  }
  for (const std::string& name : reports) {
    if (!written_.contains(name)) keep(name, "would be out of date");
  }
}

void OutputFolder::shorten_list() const {
  std::string list;
  for (const auto& [name, line] : written_) list += line + "\n";
  // The marks file is not written while it is in use, and is still to be known afterwards.
  for (const std::string& line : known_) {
    if (!written_.contains(line.substr(line.find(' ') + 1)) && line.ends_with(" marks.csv"))
      list += line + "\n";
  }
  write_file(*this / kList, list);
}

}  // namespace buddylab
