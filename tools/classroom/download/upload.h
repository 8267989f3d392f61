#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/grader/rubric/moment.h"

namespace buddylab {

enum class Platform { kPlain, kCanvas, kMoodle, kBlackboard, kBrightspace, kGradescope, kGit };

inline std::string_view name_of(Platform platform) {
  constexpr std::string_view kNames[] = {"Plain",       "Canvas",     "Moodle", "Blackboard",
                                         "Brightspace", "Gradescope", "git"};
  return kNames[static_cast<int>(platform)];
}

// The files that were handed in at one time. They are either at `path` (a folder, an archive or a
// source file) or, if that is empty, in `files`.
struct Attempt {
  std::string path;
  std::map<std::string, std::string> files;  // Where each is on disk, by the student's name for it.
  std::optional<Moment> handed_in;
  // If this is set, the files are those of this commit, and `path` is that of a Repository.
  std::string commit;
  std::size_t code_version = 0;  // The same for two commits with no change of code between them.
  std::string obstacle;          // Why its files cannot be had, through no fault of the student.
};

// What a download says about the work of one student, or of one team.
struct Upload {
  Platform platform = Platform::kPlain;
  std::string id;
  std::string name;
  bool is_named = false;  // Whether `name` is a real name, and not just made from the id.
  std::vector<std::string> other_ids;
  std::vector<Attempt> attempts;  // The oldest first.
  std::string shared_work;        // The same for the members of a team that each have an Upload.

  std::optional<bool> is_late;      // If the platform says so, without a time.
  std::optional<Moment> handed_in;  // When the code that counts was first handed in.
  // They uploaded again after that, but only the same code, or none.
  bool has_later_upload_without_news = false;
  std::uint64_t serial_number = 0;  // If the platform numbers uploads in order, that of the last.

  std::string repository;             // Its whole name, if the work is a git repository's.
  bool is_dated_by_student = false;   // Its times are those of its commits, and not of pushes.
  std::optional<Moment> last_commit;  // Of a clone whose files are graded as they stand.

  std::string feedback_path;  // Where the platform looks for a report in feedback.zip, if it does.
  std::vector<std::string> doubts;   // Why it is not certain whose work this is, or which counts.
  std::vector<std::string> notes;    // For the student's report.
  std::vector<std::string> remarks;  // What else a person should look at.

  // The hash of the commit that is graded, or an empty string.
  std::string commit() const { return attempts.empty() ? "" : attempts.back().commit; }
};

}  // namespace buddylab
