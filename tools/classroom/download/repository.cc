#include "tools/classroom/download/repository.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "support/command.h"
#include "support/error.h"
#include "support/files/archive.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/makefile.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

ProgramAnswer try_git(const std::string& folder, std::vector<std::string> arguments,
                      std::string input = "") {
  static const std::optional<std::string> program = find_program("git");
  if (!program)
    throw AccessError("git is not installed. On Debian or Ubuntu: sudo apt install git");
  arguments.insert(arguments.begin(), {*program, "--git-dir=" + folder, "--no-replace-objects"});
  // Without HOME there are no settings of the user's either.
  return call_program({std::move(arguments), std::move(input), {{"GIT_CONFIG_NOSYSTEM=1"}}, true});
}

std::string git(const std::string& folder, std::vector<std::string> arguments,
                std::string input = "") {
  ProgramAnswer answer = try_git(folder, std::move(arguments), std::move(input));
  if (!answer.has_succeeded)
    throw AccessError("git cannot read the repository, so fetch it again: " +
                      excerpt(trim(replace_all(answer.errors, folder, "")), 300));
  return std::move(answer.output);
}

bool matters_to_grading(const std::string& path) {
  return !is_hidden_or_metadata(path) && (may_be_graded(path) || is_makefile(path));
}

struct TreeEntry {
  std::string path;
  std::string hash;
  std::size_t size;
  bool is_link;
};

std::vector<TreeEntry> files_to_export(const std::string& folder, const std::string& hash) {
  std::vector<TreeEntry> entries;
  const std::string listing = git(folder, {"ls-tree", "-r", "-l", "-z", hash});
  for (const std::string_view line : split_at(listing, '\0')) {
    // Each is "MODE TYPE HASH SIZE", a tab, and the path.
    std::vector<std::string_view> fields = split_at(line.substr(0, line.find('\t')), ' ');
    std::erase(fields, "");
    const std::string path(line.substr(line.find('\t') + 1));
    if (fields.at(1) != "blob" || !matters_to_grading(path) ||
        ("/" + path).find("/../") != std::string::npos)
      continue;
    if (fields.at(3) == "BAD")
      throw AccessError("the repository lacks " + path + ", so fetch it again");
    entries.push_back(
        {path, std::string(fields[2]), std::stoull(std::string(fields[3])), fields[0] == "120000"});
  }
  // A large archive beside the work is data, and must not take the submission over its limit.
  std::erase_if(entries, [](const TreeEntry& each) {
    return is_archive(each.path) && each.size > kLargestUpload / 16;
  });
  return entries;
}

}  // namespace

RepositoryKind repository_kind(const std::string& path) {
  std::error_code error;
  const auto is_git_folder = [&](const std::string& folder) {
    return fs::is_regular_file(folder + "/HEAD", error) &&
           fs::is_directory(folder + "/objects", error);
  };
  if (extension_of(path) == ".bundle" && fs::is_regular_file(path, error))
    return RepositoryKind::kBundle;
  if (is_git_folder(path + "/.git")) return RepositoryKind::kClone;
  return is_git_folder(path) ? RepositoryKind::kBare : RepositoryKind::kNone;
}

Repository::Repository(const std::string& path, std::string folder) : folder_(std::move(folder)) {
  const RepositoryKind kind = repository_kind(path);
  const fs::path theirs = fs::absolute(kind == RepositoryKind::kClone ? path + "/.git" : path);
  write_file(folder_ + "/HEAD", "ref: refs/heads/main\n");
  std::error_code error;
  for (const std::string name : {"objects", "refs", "packed-refs", "shallow"}) {
    if (kind != RepositoryKind::kBundle && fs::exists(theirs / name, error))
      fs::create_symlink(theirs / name, folder_ + "/" + name);
    else if (name == "objects" || name == "refs")
      fs::create_directory(folder_ + "/" + name);
  }
  // Each line is a hash and a name.
  const std::string listing =
      kind == RepositoryKind::kBundle
          ? git(folder_, {"bundle", "unbundle", theirs})
          : git(folder_, {"for-each-ref", "--format=%(objectname) %(refname)"});
  std::map<std::string, std::string> hashes;
  for (const std::string_view line : split_lines(listing))
    hashes[std::string(line.substr(line.find(' ') + 1))] = line.substr(0, line.find(' '));
  for (const auto& [name, hash] : hashes) {
    for (const auto& [start, list] :
         {std::pair<std::string_view, Files*>("refs/heads/", &branches_),
          {"refs/remotes/origin/", &branches_},
          {"refs/tags/", &tags_}}) {
      if (name.starts_with(start)) (*list)[name.substr(start.size())] = hash;
    }
  }
  // A HEAD file has "ref: " and the name of a branch, or else a hash.
  const std::string head = kind == RepositoryKind::kBundle
                               ? "ref: HEAD"
                               : std::string(trim(read_start(theirs / "HEAD", path)));
  if (!head.starts_with("ref: "))
    head_ = find_commit(head);
  else if (const auto branch = hashes.find(head.substr(5)); branch != hashes.end())
    head_ = branch->second;
}

std::optional<std::string> Repository::tip_of(const std::string& name) const {
  if (branches_.contains(name)) return branches_.at(name);
  if (!name.empty()) return tags_.contains(name) ? find_commit(tags_.at(name)) : std::nullopt;
  if (branches_.contains("HEAD")) return branches_.at("HEAD");  // The origin's default branch.
  if (head_) return head_;
  for (const char* const usual : {"main", "master"}) {
    if (branches_.contains(usual)) return branches_.at(usual);
  }
  return branches_.empty() ? std::nullopt : std::optional(branches_.begin()->second);
}

bool Repository::is_shallow() const { return fs::exists(folder_ + "/shallow"); }

std::vector<Repository::Commit> Repository::history(const std::string& tip,
                                                    const std::string& other) const {
  // Only first parents count: a commit of a branch that was merged later was not handed in before.
  std::vector<std::string> arguments = {"log",       "--first-parent",   "-m",
                                        "--reverse", "--no-renames",     "--name-only",
                                        "-z",        "--format=/%H %ct", tip};
  if (!other.empty()) arguments.push_back("^" + other);
  const std::string log = git(folder_, arguments);
  std::vector<Commit> commits;
  // No path starts with a slash.
  for (const std::string_view part : split_at(log, '\0')) {
    if (const std::string item(trim(part)); item.starts_with('/')) {
      const std::size_t space = std::min(item.find(' '), item.size());
      commits.push_back({item.substr(1, space - 1),
                         {std::strtoll(item.c_str() + space, nullptr, 10), 0, false},
                         false});
    } else if (!commits.empty()) {
      commits.back().changes_code |= matters_to_grading(item);
    }
  }
  return commits;
}

std::optional<std::string> Repository::find_commit(const std::string& digits) const {
  if (digits.empty() || lower(digits).find_first_not_of("0123456789abcdef") != std::string::npos)
    return std::nullopt;
  // Unlike rev-parse by itself, this cannot be misled by a branch that is named like a hash.
  const std::string objects =
      try_git(folder_, {"rev-parse", "--disambiguate=" + lower(digits)}).output;
  if (split_lines(objects).size() != 1) return std::nullopt;
  const ProgramAnswer answer =
      try_git(folder_, {"rev-parse", "--verify", std::string(trim(objects)) + "^{commit}"});
  return answer.has_succeeded ? std::optional(std::string(trim(answer.output))) : std::nullopt;
}

void export_commit(const std::string& folder, const std::string& hash,
                   const std::string& destination) {
  constexpr std::size_t kMostFiles = 5000;
  const std::vector<TreeEntry> entries = files_to_export(folder, hash);
  SizeBudget budget(kMostFiles, kLargestUpload);
  std::string hashes;
  for (const TreeEntry& entry : entries) {
    budget.add_file("the commit", entry.path);
    budget.add_bytes("the commit", entry.size);
    hashes += entry.hash + "\n";
  }
  const std::string objects = git(folder, {"cat-file", "--batch"}, hashes);
  Files links;
  std::error_code error;
  fs::create_directories(destination);
  std::size_t at = 0;
  for (const TreeEntry& entry : entries) {
    // Each object is a line about it, its bytes, and a newline.
    at = objects.find('\n', at) + 1;
    const std::string path = destination + "/" + entry.path;
    fs::create_directories(folder_of(path), error);
    if (entry.is_link)
      links[path] = objects.substr(at, entry.size);
    else
      write_file(path, objects.substr(at, entry.size));
    at += entry.size + 1;
  }
  // Links come last, so that nothing is written through one.
  for (const auto& [path, target] : links) fs::create_symlink(target, path, error);
}

}  // namespace buddylab
