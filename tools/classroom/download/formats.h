#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "tools/classroom/download/upload.h"
#include "tools/grader/rubric/moment.h"

namespace buddylab {

// A file or a folder at the top of a download.
struct DownloadEntry {
  std::string name;  // In UTF-8.
  std::string path;
  bool is_folder;
};

// Each of these removes the entries that are named in its platform's way, and returns the uploads
// that they make up. `known_ids` are those of the gradebook, for a name that can be read two ways.
std::vector<Upload> take_blackboard(std::vector<DownloadEntry>& entries);
std::vector<Upload> take_brightspace(std::vector<DownloadEntry>& entries);
std::vector<Upload> take_canvas(std::vector<DownloadEntry>& entries,
                                const std::set<std::string>& known_ids);
std::vector<Upload> take_gradescope(std::vector<DownloadEntry>& entries);
std::vector<Upload> take_moodle(std::vector<DownloadEntry>& entries);
// A folder, an archive or a source file for each student, named by the student's id.
std::vector<Upload> take_plain(std::vector<DownloadEntry>& entries);

// Finds a date and a time in English, such as "Sep 20, 2024 1035 PM" or "1 May 2024 10:00:00".
std::optional<Moment> find_english_moment(std::string_view text);

}  // namespace buddylab
