#include "tools/classroom/download/git.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <ranges>
#include <utility>

#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/classroom/download/repository.h"
#include "tools/classroom/download/repository_names.h"
#include "tools/classroom/gradebook/sheet.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/sources.h"

namespace buddylab {
namespace {

using Commit = Repository::Commit;

// RepoBee puts each repository in a folder that is named for its team.
std::vector<std::string> repositories_inside(const std::string& folder) {
  std::vector<std::string> paths;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    if (is_source(entry.path().string())) return {};
    if (repository_kind(entry.path()) != RepositoryKind::kNone) paths.push_back(entry.path());
  }
  return paths;
}

std::string name_of_repository(const std::string& path) {
  return extension_of(path) == ".git" || extension_of(path) == ".bundle" ? stem_of(path)
                                                                         : name_of(path);
}

// Names the branches that have code which the commit `graded` lacks.
void note_other_branches(const Repository& repository, const std::string& graded, Upload& upload,
                         const std::string& what = "code on another branch") {
  constexpr std::size_t kMostBranches = 30;
  std::set<std::string> seen = {graded};
  std::vector<std::string> names;
  for (const auto& [name, hash] : repository.branches()) {
    if (name != "HEAD" && seen.size() <= kMostBranches && seen.insert(hash).second &&
        std::ranges::any_of(repository.history(hash, graded), &Commit::changes_code))
      names.push_back(name);
  }
  if (!names.empty())
    upload.remarks.push_back(fmt::format("They have {}, which was not graded: {}.", what,
                                         excerpt(join(names, ", "), 200)));
}

std::vector<Attempt> attempts_by_commit(const std::vector<Commit>& commits,
                                        const std::string& folder) {
  std::vector<Attempt> attempts;
  std::size_t code_version = 0;
  for (const Commit& commit : commits) {
    // Whatever its date says, a commit was made after its parent.
    const bool is_backdated =
        !attempts.empty() && commit.date.clock_seconds < attempts.back().handed_in->clock_seconds;
    code_version += commit.changes_code ? 1 : 0;
    attempts.push_back({.path = folder,
                        .handed_in = is_backdated ? attempts.back().handed_in : commit.date,
                        .commit = commit.hash,
                        .code_version = code_version});
  }
  return attempts;
}

// Puts the pushes in the place of the upload's commits. A record of pushes may be of every branch,
// so those that only another branch has count only if there are no others. One that no branch has
// any more was overwritten by a later push, and does count.
void go_by_pushes(const Repository& repository, const std::vector<Push>& pushes,
                  const std::string& folder, Upload& upload) {
  const std::vector<Attempt> commits = std::exchange(upload.attempts, {});
  std::size_t code_version = commits.back().code_version;
  std::vector<Attempt> elsewhere;
  for (const Push& push : pushes) {
    const auto commit = std::ranges::find_if(
        commits, [&](const Attempt& each) { return each.commit.starts_with(push.commit); });
    if (commit != commits.end()) {
      upload.attempts.emplace_back(*commit).handed_in = push.time;
    } else if (const std::optional<std::string> hash = repository.find_commit(push.commit)) {
      const auto has_it = [&](const std::string& tip) {
        return repository.history(*hash, tip).empty();
      };
      const bool is_elsewhere =
          !has_it(commits.back().commit) &&
          std::ranges::any_of(repository.branches() | std::views::values, has_it);
      (is_elsewhere ? elsewhere : upload.attempts)
          .push_back({.path = folder,
                      .handed_in = push.time,
                      .commit = *hash,
                      .code_version = ++code_version});
    } else {
      upload.remarks.push_back(printable(
          push.place +
          " has a commit that is not in this copy of their repository, and so could not count."));
    }
  }
  if (upload.attempts.empty() && elsewhere.empty())
    throw AccessError("the repository has none of the commits that the file of pushes names");
  if (upload.attempts.empty()) {
    upload.attempts = elsewhere;
    upload.remarks.emplace_back(
        "The file of pushes has only commits of another branch for them, so those count.");
  }
}

void read_repository(const std::string& path, const GitOptions& options, const std::string& folder,
                     Upload& upload) try {
  const Repository repository(path, folder);
  const std::optional<std::string> tip = repository.tip_of(options.branch);
  if (!tip && !options.branch.empty())
    throw AccessError(fmt::format("the repository has no branch or tag \"{}\"", options.branch));
  if (!tip) return;
  if (repository.is_shallow())
    upload.remarks.emplace_back(
        "The clone is shallow, so work that was on time may be missing, or seem late. Run `git "
        "fetch --unshallow` in it.");
  const std::vector<Commit> commits = repository.history(*tip);
  upload.attempts = attempts_by_commit(commits, folder);
  auto pushes = options.pushes.find(lower(upload.id));
  if (pushes == options.pushes.end()) pushes = options.pushes.find(lower(upload.repository));
  upload.is_dated_by_student = pushes == options.pushes.end();
  if (upload.is_dated_by_student) {
    note_other_branches(repository, *tip, upload);
    if (upload.attempts.back().handed_in->clock_seconds - commits.back().date.clock_seconds >
        kSecondsPerDay / 24)
      upload.remarks.emplace_back(
          "Their last commit is dated before an earlier one, whose date was used for it.");
  } else {
    go_by_pushes(repository, pushes->second, folder, upload);
    note_other_branches(repository, upload.commit(), upload,
                        "other code than that of their last push in the file");
  }
  upload.handed_in = upload.attempts.back().handed_in;
} catch (const InputError& error) {
  upload.attempts = {{.obstacle = error.what()}};
}

// Classroom 50 says whose each login is, and an email address is the way to a gradebook.
void add_names_and_emails(const DownloadEntry& list, std::vector<Upload>& uploads) {
  const Sheet sheet(read_file(list.path), list.name);
  const auto cell = [&](std::size_t row, std::string_view heading) {
    const std::optional<std::size_t> column = sheet.find(0, heading);
    return column ? sheet.get(row, *column) : "";
  };
  std::map<std::string, std::size_t> rows;
  for (std::size_t row = 1; row < sheet.rows(); ++row) rows[lower(cell(row, "username"))] = row;
  for (Upload& upload : uploads) {
    const auto row = rows.find(lower(upload.id));
    if (row == rows.end()) continue;
    const std::string name(
        trim(cell(row->second, "first_name") + " " + cell(row->second, "last_name")));
    upload.is_named = !name.empty();
    if (upload.is_named) upload.name = name;
    if (const std::string email = cell(row->second, "email"); !email.empty())
      upload.other_ids.push_back(email);
  }
}

}  // namespace

std::vector<Upload> take_repositories(std::vector<DownloadEntry>& entries,
                                      const GitOptions& options,
                                      const std::set<std::string>& known_ids,
                                      const std::string& scratch) {
  // A lone folder is taken for a wrapper around the class, and not for one team's.
  const bool may_be_teams = std::ranges::count(entries, true, &DownloadEntry::is_folder) > 1;
  std::vector<Upload> uploads;
  std::vector<std::string> names;
  std::vector<std::string> paths;
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    const bool is_repository = repository_kind(entry.path) != RepositoryKind::kNone;
    const std::vector<std::string> found = is_repository  ? std::vector{entry.path}
                                           : may_be_teams ? repositories_inside(entry.path)
                                                          : std::vector<std::string>();
    if (found.size() > 1)
      throw InputError(
          entry.path +
          " has several repositories. Give a folder with those of just one assignment");
    if (found.empty()) return false;
    names.push_back(is_repository ? name_of_repository(entry.name) : entry.name);
    paths.push_back(found[0]);
    return true;
  });
  if (paths.empty()) return {};
  std::vector<Upload> others = take_plain(entries);
  for (const Upload& other : others) names.push_back(other.id);
  const std::vector<std::string> ids = ids_of_repositories(names, known_ids);
  if (!find_program("git"))
    throw InputError("--git needs git. On Debian or Ubuntu: sudo apt install git");
  for (std::size_t i = 0; i < paths.size(); ++i) {
    Upload& upload = uploads.emplace_back(Upload{.platform = Platform::kGit,
                                                 .id = ids[i],
                                                 .name = ids[i],
                                                 .repository = name_of_repository(paths[i])});
    read_repository(paths[i], options, fmt::format("{}/{}", scratch, i), upload);
  }
  for (Upload& other : others) {
    other.name = other.id = ids[uploads.size()];
    other.remarks.emplace_back(
        "Their work is not a git repository, so its files were graded as they stand.");
    uploads.push_back(std::move(other));
  }
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    const bool is_list = entry.name == "scores.csv" || entry.name == "roster.csv";
    if (is_list) add_names_and_emails(entry, uploads);
    return is_list;
  });
  return uploads;
}

void look_into_repository(Upload& upload, const std::string& scratch) try {
  Attempt& attempt = upload.attempts.at(0);
  const RepositoryKind kind = repository_kind(attempt.path);
  if (kind == RepositoryKind::kBare || kind == RepositoryKind::kBundle)
    attempt.obstacle = "it is a git repository with no files checked out. Add --git";
  if (kind != RepositoryKind::kClone) return;
  const Repository repository(attempt.path, scratch);
  const std::optional<std::string> head = repository.checked_out();
  if (!head) return;
  note_other_branches(repository, *head, upload);
  for (const Commit& commit : repository.history(*head)) {
    if (commit.changes_code) upload.last_commit = commit.date;
  }
} catch (const InputError&) {
  upload.remarks.emplace_back(
      "Their folder is a git clone, but git could not look at its branches.");
}

}  // namespace buddylab
