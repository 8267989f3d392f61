#include "tools/classroom/similarity/code_sample.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "support/text/text.h"
#include "tools/grader/course.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

Files own_code_of(const Submission& submission, std::vector<std::string> compiled,
                  const Course& course) {
  constexpr std::size_t kMostBytes = 200'000;
  std::vector<std::string> paths = std::move(compiled);
  // If it was not built, its allocator is all that is known to matter.
  if (paths.empty()) paths = other_allocators(submission.files, "", course.assignment->interface());
  Files code;
  std::size_t room = kMostBytes;
  for (std::size_t i = 0; i < paths.size() && room > 0; ++i) {
    const auto file = submission.files.find(paths[i]);
    if (file == submission.files.end()) continue;
    room -= (code[file->first] = file->second.substr(0, room)).size();
    for (const std::string& included : outline(file->second).includes) {
      for (const auto& [path, text] : submission.files) {
        if (lower(name_of(path)) == lower(name_of(included)) &&
            std::ranges::count(paths, path) == 0)
          paths.push_back(path);
      }
    }
  }
  return code;
}

Files code_given_by(const Course& course) {
  Files files = course.assignment->data().starter;
  files.insert(course.assignment->interface().headers.begin(),
               course.assignment->interface().headers.end());
  const auto is_code = [](const std::string& path) { return is_source(path) || is_header(path); };
  std::error_code error;  // A built-in suite has no folder.
  for (const auto& entry : std::filesystem::recursive_directory_iterator(course.origin, error)) {
    if (entry.is_regular_file() && is_code(entry.path()) &&
        !course.solution.contains(entry.path().lexically_relative(course.origin)))
      files[entry.path()] = decode_text(read_file(entry.path()));
  }
  std::erase_if(files, [&](const auto& file) { return !is_code(file.first); });
  return files;
}

}  // namespace buddylab
