#include "tools/classroom/similarity/code_sample.h"

#include <algorithm>
#include <filesystem>
#include <set>

#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "support/text/text.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/find/submission.h"

namespace buddylab {

std::string own_code_of(const Submission& submission, const Result& result, const Course& course) {
  constexpr std::size_t kMostBytes = 200'000;
  std::vector<std::string> paths = result.files;
  // If it was not built, its allocator is all that is known to matter.
  if (paths.empty()) paths = other_allocators(submission.files, "", course.assignment->interface());
  std::string code;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const auto file = submission.files.find(paths[i]);
    if (file == submission.files.end()) continue;
    code += "// File: " + printable(file->first) + "\n" + file->second + "\n";
    for (const std::string& included : outline(file->second).includes) {
      for (const auto& [path, text] : submission.files) {
        if (lower(name_of(path)) == lower(name_of(included)) &&
            std::ranges::count(paths, path) == 0)
          paths.push_back(path);
      }
    }
  }
  return code.substr(0, kMostBytes);
}

std::string code_given_by(const Course& course) {
  Files files = course.assignment->data().starter;
  files.insert(course.assignment->interface().headers.begin(),
               course.assignment->interface().headers.end());
  const auto is_code = [](const std::string& path) { return is_source(path) || is_header(path); };
  std::error_code error;  // A built-in suite has no folder.
  for (const auto& entry : std::filesystem::recursive_directory_iterator(course.origin, error)) {
    if (entry.is_regular_file() && is_code(entry.path()))
      files[entry.path()] = decode_text(read_file(entry.path()));
  }
  std::string code;
  for (const auto& [path, text] : files) {
    if (is_code(path)) code += text + "\n";
  }
  return code;
}

}  // namespace buddylab
