#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/grader/rubric/moment.h"

// Reads students' git repositories, and runs nothing of theirs.
//
// Git runs whatever a repository's hooks and settings name, even to answer a question. So it is
// never pointed at a student's repository. It gets a bare one of our own, which has no hooks and no
// settings, and only links to their objects and branches. Files are taken from the objects as they
// are, so no attribute or filter can change them or leave them out.
namespace buddylab {

enum class RepositoryKind { kNone, kClone, kBare, kBundle };
RepositoryKind repository_kind(const std::string& path);

// Every function throws AccessError if git is missing, or cannot read the repository.
class Repository {
 public:
  struct Commit {
    std::string hash;
    Moment date;
    bool changes_code;
  };

  // Makes our own repository at `folder`, from the student's at `path`.
  Repository(const std::string& path, std::string folder);

  // The hash at the tip of each branch, by its name. Where a clone has a branch both as its own and
  // as its origin's, the origin's is what the student pushed.
  const std::map<std::string, std::string>& branches() const { return branches_; }
  // The hash of a branch or a tag, or with no name that of the default branch.
  std::optional<std::string> tip_of(const std::string& name) const;
  std::optional<std::string> checked_out() const { return head_; }
  bool is_shallow() const;  // Whether it was cloned without its older commits.
  // The commits that a branch has been at, the oldest first, less those that `other` has too.
  std::vector<Commit> history(const std::string& tip, const std::string& other = "") const;
  // The whole hash of a commit, from its first digits, if the repository has it.
  std::optional<std::string> find_commit(const std::string& digits) const;

 private:
  std::string folder_;
  std::map<std::string, std::string> branches_;
  std::map<std::string, std::string> tags_;
  std::optional<std::string> head_;
};

// Writes those files of a commit that grading can use. `folder` is that of a Repository. Throws
// InputError if they are too many or too large.
void export_commit(const std::string& folder, const std::string& hash,
                   const std::string& destination);

}  // namespace buddylab
